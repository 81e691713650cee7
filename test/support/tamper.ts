import { decodeEvent, encodeEvent } from '../../events/codec/event.ts';
import { chainHash, GENESIS } from '../../src/log/chain/chain.ts';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';

/** Edits a log file behind the engine's back. */
export function tamper(location, work) {
  const db = openDatabase(location);
  db.exec('DROP TRIGGER IF EXISTS no_update; DROP TRIGGER IF EXISTS no_delete');
  try {
    return db.transaction(work).immediate(db);
  } finally {
    db.close();
  }
}

export function rewriteEvent(db, position, change) {
  const { type, body } = db.prepare('SELECT * FROM events WHERE position = ?').get(position);
  db.prepare('UPDATE events SET body = ? WHERE position = ?').run(
    encodeEvent(change(decodeEvent(type, body))),
    position,
  );
}

/** What a forger who knows the format would do next. */
export function recomputeChain(db) {
  let hash = GENESIS;
  for (const row of db.prepare('SELECT * FROM events ORDER BY position').all()) {
    hash = chainHash(hash, { ...row, endsCommit: row.ends_commit === 1 });
    db.prepare('UPDATE events SET hash = ? WHERE position = ?').run(Buffer.from(hash, 'hex'), row.position);
  }
}
