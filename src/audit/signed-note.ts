// Ed25519 keys and notes in the C2SP signed-note format, which transparency logs use: https://c2sp.org/signed-note
import { createPrivateKey, createPublicKey, hash, type KeyObject, randomBytes, sign, verify } from 'node:crypto';
import { InputError } from '../errors.ts';

const ED25519 = 1;
/** What DER puts before the 32 bytes of a key. */
const DER = { private: '302e020100300506032b657004220420', public: '302a300506032b6570032100' };

const NAME = String.raw`[^\s+\p{Cc}]+`;
const KEY = new RegExp(String.raw`^(PRIVATE\+KEY\+)?(${NAME})\+([0-9a-f]{8})\+([\w+/]{44})$`, 'u');

const withType = (bytes: Buffer): Buffer => Buffer.concat([Buffer.of(ED25519), bytes]);
const der = (kind: keyof typeof DER, bytes: Buffer): Buffer => Buffer.concat([Buffer.from(DER[kind], 'hex'), bytes]);

function partsOf(text: string): { isPrivate: boolean; name: string; id: string; bytes: Buffer } | undefined {
  const [, secret, name, id, base64] = KEY.exec(text.trim()) ?? [];
  const typed = Buffer.from(base64 ?? '', 'base64');
  return typed[0] === ED25519 ? { isPrivate: secret !== undefined, name, id, bytes: typed.subarray(1) } : undefined;
}

export interface Note {
  /** Ends in a line feed. */
  readonly text: string;
  readonly signatures: readonly { readonly name: string; readonly bytes: Buffer }[];
}

export class PublicKey {
  readonly id: string;
  private readonly key: KeyObject;

  constructor(
    readonly name: string,
    private readonly bytes: Buffer,
  ) {
    this.id = hash('sha256', Buffer.concat([Buffer.from(`${name}\n`), withType(bytes)])).slice(0, 8);
    this.key = createPublicKey({ key: der('public', bytes), format: 'der', type: 'spki' });
  }

  /** No message quotes the text, which may be a private key given by mistake. */
  static parse(text: string): PublicKey {
    const parts = partsOf(text);
    if (parts?.isPrivate) throw new InputError('that is the private key. Keep it secret, and give the public one');
    const key = parts && new PublicKey(parts.name, parts.bytes);
    if (key && key.id === parts.id) return key;
    throw new InputError('the public key must be name+id+key, as novate key prints it');
  }

  /** Whether the note bears this key's signature. Those of other keys, such as a witness's, are passed over. */
  hasSigned({ text, signatures }: Note): boolean {
    const own = signatures.filter(({ name, bytes }) => name === this.name && bytes.toString('hex', 0, 4) === this.id);
    return own.length > 0 && own.every(({ bytes }) => verify(null, Buffer.from(text), this.key, bytes.subarray(4)));
  }

  toString(): string {
    return `${this.name}+${this.id}+${withType(this.bytes).toString('base64')}`;
  }
}

export class PrivateKey {
  readonly publicKey: PublicKey;
  readonly #key: KeyObject;

  private constructor(name: string, seed: Buffer) {
    this.#key = createPrivateKey({ key: der('private', seed), format: 'der', type: 'pkcs8' });
    this.publicKey = new PublicKey(
      name,
      createPublicKey(this.#key).export({ format: 'der', type: 'spki' }).subarray(-32),
    );
  }

  /** The text of a new key's file. */
  static generate(name: string): string {
    if (!new RegExp(`^${NAME}$`, 'u').test(name)) throw new InputError("a key's name can have no space and no +");
    const seed = randomBytes(32);
    return `PRIVATE+KEY+${name}+${new PrivateKey(name, seed).publicKey.id}+${withType(seed).toString('base64')}\n`;
  }

  static parse(text: string): PrivateKey | undefined {
    const parts = partsOf(text);
    const key = parts?.isPrivate ? new PrivateKey(parts.name, parts.bytes) : undefined;
    return key?.publicKey.id === parts?.id ? key : undefined;
  }

  /** The note, for text that ends in a line feed. */
  sign(text: string): string {
    const { name, id } = this.publicKey;
    const signature = Buffer.concat([Buffer.from(id, 'hex'), sign(null, Buffer.from(text), this.#key)]);
    return `${text}\n— ${name} ${signature.toString('base64')}\n`;
  }
}

/** Notes that follow each other, each with its first line's number. It stops at what is no note, with `note` undefined. */
export function* notesIn(file: string): Generator<{ line: number; note?: Note }> {
  const pattern = /((?:[^\n—][^\n]*\n)+)\n((?:— \S+ [\w+/=]+\n)+)\n*/uy;
  // Mail and version control may have changed the ends of the lines.
  const content = `${file
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n')
    .trim()}\n`;
  for (let line = 1; pattern.lastIndex < content.length && content !== '\n'; ) {
    const match = pattern.exec(content);
    if (!match) return yield { line };
    const signatures = Array.from(match[2].matchAll(/— (\S+) (\S+)/gu), ([, name, base64]) => ({
      name,
      bytes: Buffer.from(base64, 'base64'),
    }));
    yield { line, note: { text: match[1], signatures } };
    line += match[0].split('\n').length - 1;
  }
}
