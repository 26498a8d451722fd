#!/usr/bin/env python3
"""Prints the facts of libmmtcast's public interface, one a line.

A struct's layout follows from the order and types of its fields, so the facts are the same on every
architecture. A release keeps all those of the last. abi.txt holds them: after adding to the
interface, run `packaging/abi.py >packaging/abi.txt`, which must only add lines.
"""
import json
import pathlib
import re
import subprocess
from collections.abc import Iterator
from typing import Any

INCLUDE = pathlib.Path(__file__).resolve().parents[1] / 'include'
HEADERS = sorted(INCLUDE.glob('mmtcast/*.h'))

# These begin with their size, or only the library makes them, singly: they may gain fields.
MAY_GROW = re.compile(r'mmt_(\w+_settings|asset|asset_group|description|event|roi|socket_status'
                      r'|text_place|viewer)')

Node = dict[str, Any]


def clang(*options: str) -> str:
    source = ''.join(f'#include "{header}"\n' for header in HEADERS)
    return subprocess.run(['clang', '-xc', f'-I{INCLUDE}', *options, '-'], input=source, text=True,
                          stdout=subprocess.PIPE, check=True).stdout


def children(node: Node, kind: str) -> list[Node]:
    return [child for child in node.get('inner', []) if child['kind'] == kind]


def constants(enum: Node) -> Iterator[str]:
    value = -1
    for constant in children(enum, 'EnumConstantDecl'):
        given = re.search(r'"value": "(-?\d+)"', json.dumps(constant))
        value = int(given[1]) if given else value + 1
        yield f'constant {constant["name"]} = {value}'


def fields(struct: Node) -> Iterator[str]:
    members = children(struct, 'FieldDecl')
    for place, field in enumerate(members):
        yield f'field {struct["name"]}.{field["name"]} #{place}: {field["type"]["qualType"]}'
    if members and not MAY_GROW.fullmatch(struct['name']):
        yield f'struct {struct["name"]} has {len(members)} fields'


def facts() -> Iterator[str]:
    for node in json.loads(clang('-fsyntax-only', '-Xclang', '-ast-dump=json'))['inner']:
        if not node.get('name', '').startswith('mmt_'):
            continue
        if node['kind'] == 'EnumDecl':
            yield from constants(node)
        elif node['kind'] == 'RecordDecl':
            yield from fields(node)
        else:
            kind = 'function' if node['kind'] == 'FunctionDecl' else 'typedef'
            yield f'{kind} {node["name"]}: {node["type"]["qualType"]}'
    for macro in sorted(re.findall(r'^#define (MMT_.*)', clang('-E', '-dM'), re.MULTILINE)):
        if not macro.startswith('MMT_VERSION'):
            yield f'macro {macro}'


if __name__ == '__main__':
    print('\n'.join(dict.fromkeys(facts())))
