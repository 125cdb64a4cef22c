"""Compiles ASN.1 modules to C structs and the descriptors that the runtime in asn1/ walks.

tokens splits the text, definitions finds the assignments, parser and objects turn them into the types of model,
layout decides their C form with the help of names, and header and descriptors write the two output files.
"""
