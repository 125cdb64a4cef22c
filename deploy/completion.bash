# Bash completion for Lyric's programs. It asks them for their commands, options and settings.
# shellcheck shell=bash

# Not `compgen -W`, which would expand what it is given.
_lyric_offer() {
    local candidate
    while read -r candidate; do
        [[ -z $candidate || $candidate != "$1"* ]] || COMPREPLY+=("$candidate")
    done
}

_lyric_commands() {
    "$1" --help | sed -n '/^Options/q; s/^  \([a-z][a-z-]*\) .*/\1/p'
}

_lyric_options() {
    grep '^  --' | sed 's/^  //; s/  .*//' | grep -oE -- '--[a-z][a-z-]*' | sort -u
    echo --help
}

# The words of a command such as `lyric policy [show|put|delete]`.
_lyric_verbs() {
    sed -nE '/^$/q; s/^(Usage:)? +lyric [a-z-]+ \[?([a-z|]+).*/\2/p' | tr '|' '\n'
}

_lyric_choices() {
    "$1" settings | grep -A1 -F -e "$2 = " | sed -nE 's/.*\((\w+(, \w+)+)\)$/\1/p' | tr -s ', ' '\n'
}

_lyric_nodes() {
    timeout 2 "$@" nodes 2>/dev/null | awk 'NR > 1 { print $1 }'
}

_lyric() {
    local program=${1/#\~/$HOME} typed=$2 before=$3 line=${COMP_LINE:0:COMP_POINT}
    local lyric=${program%lyric*}lyric command='' help='' i earlier operands=0 ric=()
    COMPREPLY=()
    # Not COMP_WORDS, which is also split at each equals sign and colon.
    read -ra earlier <<<"${line% *}"
    for ((i = 1; i < ${#earlier[@]}; i++)); do
        case ${earlier[i]} in
        --dir=*) ric=("${earlier[i]}") ;;
        --dir) ric=(--dir "${earlier[i + 1]/#\~/$HOME}") ;&
        --config | --set) ((++i)) ;;
        -*) ;;
        *) ((operands++)) || command=${earlier[i]} ;;
        esac
    done
    if [[ $program != "$lyric" || -z $command ]]; then
        help=$("$program" --help 2>/dev/null)
    elif _lyric_commands "$lyric" | grep -qxF -e "$command"; then
        help=$("$lyric" "$command" --help)
    fi

    if [[ $line =~ --set[\ =]+([a-z0-9_.]+)=[^\ ]*$ ]]; then
        _lyric_offer "$typed" < <(_lyric_choices "$lyric" "${BASH_REMATCH[1]}")
    elif [[ $line =~ --set[\ =]+[^\ ]*$ ]]; then
        _lyric_offer "$typed" < <("$lyric" settings | sed -n 's/^\([^ ]*\) =.*/\1=/p')
        compopt -o nospace 2>/dev/null
    elif [[ $before == --node ]]; then
        _lyric_offer "$typed" < <(_lyric_nodes "$lyric" "${ric[@]}")
    elif [[ $before == --* && $help == *"  $before "[A-Z]* ]]; then
        return # an option's value, for which Bash offers files
    elif [[ $typed == -* ]]; then
        _lyric_offer "$typed" < <(_lyric_options <<<"$help" | sort -u)
    elif [[ $program == "$lyric" && -z $command ]]; then
        _lyric_offer "$typed" < <(_lyric_commands "$lyric")
    elif [[ $operands == 1 && ${help%%$'\n'*} == *NODE* ]]; then
        _lyric_offer "$typed" < <(_lyric_nodes "$lyric" "${ric[@]}")
    elif [[ $operands == 1 ]]; then
        _lyric_offer "$typed" < <(_lyric_verbs <<<"$help")
    fi
}

complete -o default -F _lyric lyric lyric-{e2term,e2mgr,submgr,db,api,e2sim}
