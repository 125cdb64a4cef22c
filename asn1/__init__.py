"""The ASN.1 codec. Its Python part is the schema compiler, in asn1.compiler."""
