"""Evaluates a SPARQL expression for each line of input, after the prologue that is the argument.

A reply is the term's kind, its text in hexadecimal and its tag or datatype. It is empty for an error.
"""

import sys

from pyoxigraph import NamedNode, Store


def describe(term):
    if term is None:
        return ""
    text = term.value.encode().hex()
    if isinstance(term, NamedNode):
        return f"IRI {text} "
    if term.language:
        return f"TAGGED {text} {term.language}"
    return f"TYPED {text} {term.datatype.value}"


store = Store()
for line in sys.stdin:
    rows = store.query(f"{sys.argv[1]} SELECT ({line} AS ?result) {{}}")
    print(describe(next(rows)[0]), flush=True)
