"""Opens protected packets as docs/security.md describes them, without libsrtp."""
import collections
import hmac
import struct

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

GROUP, FEEDBACK, REPLY = 96, 97, 98

Opened = collections.namedtuple('Opened', 'packet direction value run_start key_id path index')


def read_keys(path):
    rows = (line.split() for line in path.read_text().splitlines())
    return {int(number): bytes.fromhex(secret) for number, secret in rows}


def hkdf(secret, salt, info, size):
    """RFC 5869, for one block of SHA-256."""
    return hmac.digest(hmac.digest(salt, secret, 'sha256'), info + b'\1', 'sha256')[:size]


def session_key(master, label, size):
    """RFC 3711 4.3, with the 96-bit master salt of RFC 7714."""
    counter = bytearray(master[16:] + bytes(4))
    counter[7] ^= label
    cipher = Cipher(algorithms.AES(master[:16]), modes.CTR(bytes(counter)))
    return cipher.encryptor().update(bytes(size))


def unseal(keys, data):
    first, direction, sequence, rollover, ssrc, profile, words = struct.unpack_from('>BBHI4s2sH',
                                                                                    data)
    assert (first, profile, words) == (0x90, b'MT', 8)
    value, start, key_id, path, _ = struct.unpack_from('>16s6sHII', data, 16)
    name = data[1:2] + data[16:48]
    assert ssrc == hmac.digest(hkdf(keys[key_id], b'', b'mmtcast check', 32), name, 'sha256')[:4]
    master = hkdf(keys[key_id], value, b'mmtcast srtp' + name, 28)
    counter = struct.pack('>xx4sIH', ssrc, rollover, sequence)
    nonce = bytes(a ^ b for a, b in zip(counter, session_key(master, 2, 12)))
    packet = AESGCM(session_key(master, 0, 16)).decrypt(nonce, data[48:], data[:48])
    return Opened(packet, direction, value, int.from_bytes(start, 'big') / 1000, key_id, path,
                  rollover << 16 | sequence)
