// Messages out of a FIX log, which may have a timestamp before each, and a bar where the protocol has SOH.

import type { FilePart } from '../containers/archives.ts';
import { LIMITS } from '../limits.ts';
import { quoted } from '../unreadable.ts';
import type { FixedRecord } from './fixed-width.ts';
import { badRecord } from './fixed-width.ts';

export interface FixMessage extends FixedRecord {
  /** Tags and values, in order. */
  readonly fields: readonly (readonly [number, string])[];
}

const SOH = '\x01';
const START = /8=FIX\.?4\.\d(\p{Cc}|\||\^A)/gu;
const CHUNK_BYTES = 1 << 20;

function checksumOf(text: string): string {
  let total = 0;
  for (let at = 0; at < text.length; at++) total += text.charCodeAt(at);
  return String(total % 256).padStart(3, '0');
}

function messageOf(record: FixedRecord, separator: string): FixMessage {
  const end = record.text.indexOf(`${separator}10=`) + separator.length;
  if (end < separator.length) throw badRecord(record, '10', 'the message has no checksum, so it may be cut off');
  const [logged, stated] = [record.text.slice(0, end), record.text.slice(end + 3, end + 6)];
  const sent = logged.replaceAll(separator, SOH);
  const pairs = sent.split(SOH).slice(0, -1);
  const body = sent.length - pairs[0].length - (pairs[1]?.length ?? 0) - 2;
  if (!/^9=\d+$/.test(pairs[1] ?? '') || Number(pairs[1].slice(2)) !== body)
    throw badRecord(record, '9', `the message states ${quoted(pairs[1])}, but its body has ${body} bytes`);
  if (stated !== checksumOf(sent) && stated !== checksumOf(logged))
    throw badRecord(record, '10', `the checksum is ${quoted(stated)}, but the message gives ${checksumOf(sent)}`);
  const fields = pairs.map((pair): [number, string] => {
    const equals = pair.indexOf('=');
    if (!/^\d+$/.test(pair.slice(0, Math.max(0, equals))))
      throw badRecord(record, 'tag', `${quoted(pair)} is no tag and value`);
    return [Number(pair.slice(0, equals)), pair.slice(equals + 1).trim()];
  });
  return { ...record, fields };
}

/** A message's number counts the messages from 1. */
export function* fixMessages({ name, file }: FilePart): Generator<FixMessage> {
  let [rest, number] = ['', 0];
  for (let at = 0; at < file.size; at += CHUNK_BYTES) {
    const text = rest + file.read(at, CHUNK_BYTES).toString('latin1');
    const starts = [...text.matchAll(START)];
    const next = at + CHUNK_BYTES < file.size ? (starts.pop()?.index ?? Math.max(0, text.length - 16)) : text.length;
    for (const [place, { index, 1: separator }] of starts.entries()) {
      const record = { file: name, number: ++number, text: text.slice(index, starts.at(place + 1)?.index ?? next) };
      // What follows a message, up to the next, may hold one whose start was lost.
      if (record.text.split(`${separator}10=`).length > 2)
        throw badRecord({ ...record, number: number + 1 }, '8', 'the message has lost its start');
      yield messageOf(record, separator);
    }
    rest = text.slice(next);
    if (rest.length > LIMITS.recordBytes)
      throw badRecord({ file: name, number: number + 1, text: '' }, '10', 'the message does not end');
  }
}
