%% -*- erlang -*-
%% Usage: escript witness.escript FOLDER FILE. FOLDER holds a compiled schema for each version that FILE's lines name.
%% For each line "VERSION HEX" it prints "ok KIND", or "bad REASON" unless the PDU decodes and encodes back the same.
-mode(compile).

main([Folder, File]) ->
    true = code:add_patha(Folder),
    {ok, Text} = file:read_file(File),
    [io:format("~s~n", [verdict(binary:split(Line, <<" ">>))]) || Line <- binary:split(Text, <<"\n">>, [global, trim])].

verdict([Version, Hex]) ->
    try
        ["ok ", kind(binary_to_atom(Version), binary:decode_hex(Hex))]
    catch
        error:{badmatch, {error, {asn1, {Reason, _Stack}}}} -> io_lib:format("bad does_not_decode ~0P", [Reason, 10]);
        _:Reason -> io_lib:format("bad ~0P", [Reason, 20])
    end.

kind(Schema, Bytes) ->
    {ok, {_, {_, _, _, Message}} = Pdu} = Schema:decode('E2AP-PDU', Bytes),
    is_known(Pdu) orelse error(unknown_procedure_or_ie),
    Schema:encode('E2AP-PDU', Pdu) =:= {ok, Bytes} orelse error(encodes_to_other_bytes),
    atom_to_list(element(1, Message)).

%% The decoder passes over what its schema lacks, and marks it so.
is_known({Mark, _}) when Mark =:= asn1_OPENTYPE; Mark =:= asn1_ExtAlt; Mark =:= asn1_enum -> false;
is_known(Value) when is_tuple(Value) -> is_known(tuple_to_list(Value));
is_known(Value) when is_list(Value) -> lists:all(fun is_known/1, Value);
is_known(_) -> true.
