#!/usr/bin/env python3
"""Compares libmmtcast's public headers with abi.txt, the facts that programs rely on.

A struct's layout follows from the order and types of its fields, so the facts are the same on every
architecture. New ones go to standard output: `packaging/abi.py >>packaging/abi.txt` records them.
Those that no longer hold go to standard error, and fail it. They can only go with a new soname.
"""
import json
import pathlib
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

BASELINE = pathlib.Path(__file__).resolve().with_name('abi.txt')
INCLUDE = BASELINE.parents[1] / 'include'
HEADERS = sorted(INCLUDE.glob('mmtcast/*.h'))

# These begin with their size, or only the library makes them, singly: they may gain fields.
MAY_GROW = re.compile(r'mmt_(\w+_settings|asset|asset_group|description|event|roi|socket_status'
                      r'|text_place|viewer)')
WIDEST = {'mmt_time', 'int64_t', 'uint64_t', 'double'}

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


def attributes(node: Node) -> str:
    """Packing, alignment and the like, which move fields without changing their types."""
    kinds = [child['kind'] for child in node.get('inner', []) if child['kind'].endswith('Attr')]
    return ''.join(f' {kind}' for kind in kinds + ['bit-field'] * node.get('isBitfield', False))


def ends_without_padding(types: list[str]) -> bool:
    """On any architecture. Settings need it, so that their size tells which fields they have."""
    if WIDEST & set(types):
        return types[-1] in WIDEST
    return '*' in types[-1] or types[-1] == 'size_t'


def fields(struct: Node) -> Iterator[str]:
    name, members = struct['name'], children(struct, 'FieldDecl')
    types = [field['type']['qualType'] for field in members]
    for place, (field, type_) in enumerate(zip(members, types)):
        yield f'field {name}.{field["name"]} #{place}: {type_}{attributes(field)}'
    if not members:
        return
    if not attributes(struct):
        yield f'struct {name} has the natural layout'
    if not MAY_GROW.fullmatch(name):
        yield f'struct {name} has {len(members)} fields'
    elif name.endswith('_settings') and ends_without_padding(types):
        yield f'struct {name} ends without padding'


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


def main() -> int:
    recorded = BASELINE.read_text().splitlines()
    present = dict.fromkeys(facts())
    sys.stdout.writelines(f'{fact}\n' for fact in present if fact not in recorded)
    broken = [fact for fact in recorded if fact not in present]
    sys.stderr.writelines(f'no longer true: {fact}\n' for fact in broken)
    return 1 if broken else 0


if __name__ == '__main__':
    sys.exit(main())
