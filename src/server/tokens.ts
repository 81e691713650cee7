import { hash, randomBytes } from 'node:crypto';
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import * as z from 'zod';
import * as v from '../../events/values.ts';
import { InputError, messageOf, NovateError, StoreError } from '../errors.ts';
import { checked } from '../library/arguments.ts';
import { syncFolderOf } from '../log/saving.ts';
import { openDatabase } from '../log/stores/sqlite/binding.ts';
import type { Database } from '../log/stores/sqlite/database.ts';

export const ROLES = ['operator', 'regulator', 'analyst', 'member'] as const;
export type Role = (typeof ROLES)[number];

export const TOKEN_PREFIX = 'novate_';

const holderFields = {
  name: z.string().regex(/^[\w.@-]{1,40}$/, 'expected up to 40 letters, digits, dots, dashes or @'),
  role: z.enum(ROLES),
  member: v.member.optional(),
};
const fitsRole = ({ role, member }: { role: Role; member?: string }): boolean =>
  (role === 'member') === (member !== undefined);
const holderSchema = z.strictObject(holderFields).refine(fitsRole, 'the role member, and only it, names a member');
const fileSchema = z.array(z.strictObject({ ...holderFields, sha256: z.string() }).refine(fitsRole));

export type Holder = z.infer<typeof holderSchema>;
type StoredToken = z.infer<typeof fileSchema>[number];

/** Bearer tokens, kept only as hashes. A token is 256 random bits, so a fast hash protects it as well as a slow one. */
export class Tokens {
  private loaded = { version: '', byHash: new Map<string, Holder>() };

  private isFresh = false;

  constructor(readonly path: string) {}

  /** Once the file exists tokens are required, even if all have been revoked. It throws nothing. */
  exist(): boolean {
    return statSync(this.path, { throwIfNoEntry: false }) !== undefined;
  }

  /**
   * The holders of the tokens that have not been revoked.
   *
   * @throws `NovateError` if the file cannot be read.
   */
  list(): Holder[] {
    return this.read().map(({ sha256: _, ...holder }) => holder);
  }

  /**
   * Makes a token, and gives it out. That happens only once, here.
   *
   * @throws `InputError` if the name is taken, or the role and the member do not go together.
   */
  create(input: z.input<typeof holderSchema>): string {
    const holder = checked('token', holderSchema, input);
    const token = TOKEN_PREFIX + randomBytes(32).toString('base64url');
    this.change((entries) => {
      if (entries.some(({ name }) => name === holder.name))
        throw new InputError(`a token named ${holder.name} exists; revoke it first`);
      return [...entries, { ...holder, sha256: hash('sha256', token) }];
    });
    return token;
  }

  /**
   * Ends a token, with its streams and uploads.
   *
   * @throws `InputError` if no token has that name.
   */
  revoke(name: string): void {
    this.change((entries) => {
      if (!entries.some((entry) => entry.name === name))
        throw new InputError(`there is no token named ${JSON.stringify(name)}`);
      return entries.filter((entry) => entry.name !== name);
    });
  }

  /**
   * Whose a token is. Undefined if it is unknown or has been revoked.
   *
   * @throws `NovateError` if the file cannot be read.
   */
  holderOf(token: string): Holder | undefined {
    if (!this.isFresh) this.refresh();
    return this.loaded.byHash.get(hash('sha256', token));
  }

  /** Once a turn of the event loop, so that a revocation holds for any request sent after it. */
  private refresh(): void {
    const stat = statSync(this.path, { throwIfNoEntry: false });
    const version = `${stat?.ino} ${stat?.ctimeMs} ${stat?.size}`;
    if (version !== this.loaded.version) {
      this.loaded = { version, byHash: new Map(this.read().map(({ sha256, ...holder }) => [sha256, holder])) };
    }
    this.isFresh = true;
    setImmediate(() => {
      this.isFresh = false;
    });
  }

  private read(): StoredToken[] {
    try {
      return this.exist() ? fileSchema.parse(JSON.parse(readFileSync(this.path, 'utf8'))) : [];
    } catch (error) {
      throw new StoreError(
        `${this.path} is not a file of tokens: ${error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error)}`,
      );
    }
  }

  /** Under a lock, or one change could undo another. It is SQLite's, which the system frees if its holder dies. */
  private change(changed: (entries: readonly StoredToken[]) => StoredToken[]): void {
    this.isFresh = false;
    const partial = `${this.path}.partial`;
    let lock: Database | undefined;
    try {
      lock = openDatabase(`${this.path}.lock`, { timeout: 30_000 });
      lock.exec('BEGIN EXCLUSIVE');
      writeFileSync(partial, `${JSON.stringify(changed(this.read()), undefined, 2)}\n`, { mode: 0o600, flush: true });
      renameSync(partial, this.path);
      syncFolderOf(this.path);
    } catch (error) {
      throw error instanceof NovateError ? error : new StoreError(`cannot write ${this.path}: ${messageOf(error)}`);
    } finally {
      lock?.close();
    }
  }
}

export const tokensPathFor = (log: string): string => (log.includes('://') ? 'novate.tokens' : `${log}.tokens`);
