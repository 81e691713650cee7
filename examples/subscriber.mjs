// A subscriber that keeps its own books and checkpoint. Kill it at any moment: it resumes with no gap and no repeat.
//
//   node examples/subscriber.mjs <server url> <checkpoint file> [date to stop after]
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { follow } from 'novate/client';
import { isOutcome, unpublish } from 'novate/events';
import { Books } from 'novate/projections';

const [server, checkpoint, lastDate] = process.argv.slice(2);
const EVENTS_BETWEEN_CHECKPOINTS = 200;

function restore() {
  if (!existsSync(checkpoint)) return { books: Books.empty() };
  const { position, check, snapshot } = JSON.parse(readFileSync(checkpoint, 'utf8'));
  return { books: Books.restore(Buffer.from(snapshot, 'base64'), position), check };
}

// The position and the state are saved as one, by a rename, so that they can never disagree.
function save(books, check) {
  const snapshot = Buffer.from(books.snapshot()).toString('base64');
  writeFileSync(`${checkpoint}.partial`, JSON.stringify({ position: books.position, check, snapshot }), {
    flush: true,
  });
  renameSync(`${checkpoint}.partial`, checkpoint);
}

// With the check, the server refuses to go on if its history is no longer the one that these books came from.
let { books, check } = restore();
let saved = books.position;
console.log(`Starting after position ${saved}.`);

for await (const published of follow(server, { after: saved, check, token: process.env.NOVATE_TOKEN })) {
  const recorded = unpublish(published);
  // A submission starts a new commit, so the books before it are whole.
  if (!isOutcome(recorded.event) && books.position - saved >= EVENTS_BETWEEN_CHECKPOINTS) {
    save(books, check);
    saved = books.position;
  }
  books.apply(recorded);
  check = published.check;
  if (published.type !== 'DaySealed') continue;

  const { date, digest } = published.data;
  if (createHash('sha256').update(books.snapshot()).digest('hex') !== digest)
    throw new Error(`our books differ on ${date}`);
  console.log(`${date}: our books are the engine's, with fails in ${books.accounts.cusips().length} securities.`);
  if (date === lastDate) break;
}
