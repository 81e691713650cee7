// Errors as RFC 9457 problem details.

import { STATUS_CODES } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import * as z from 'zod';
import { KeyReused } from '../engine/operations/resend.ts';
import {
  DamagedLogError,
  explained,
  HistoryChangedError,
  InputError,
  messageOf,
  NotFoundError,
  StoreError,
} from '../errors.ts';

export const problemSchema = z.object({ type: z.string(), title: z.string(), status: z.int(), detail: z.string() });

export class Problem extends Error {
  constructor(
    readonly statusCode: number,
    detail: string,
  ) {
    super(detail);
  }
}

export const forbidden = (detail: string): Problem => new Problem(403, detail);

const withStatus = z.object({ statusCode: z.int().min(400).max(599) });

/** Undefined for a defect, whose message is for the server's log and not for the caller. */
export function statusOf(error: unknown): number | undefined {
  if (error instanceof KeyReused) return 422;
  if (error instanceof HistoryChangedError) return 409;
  if (error instanceof InputError) return error instanceof NotFoundError ? 404 : 400;
  if (error instanceof StoreError) return error instanceof DamagedLogError ? 500 : 503;
  return withStatus.safeParse(error).data?.statusCode;
}

export function sendProblem(thrown: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const error = explained(thrown);
  const known = statusOf(error);
  const status = known ?? 500;
  if (status >= 500) request.log.error(error);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if ((status === 429 || status === 503) && !reply.hasHeader('retry-after')) reply.header('retry-after', 5);
  if (status === 413 || (!request.raw.complete && status === 401)) reply.header('connection', 'close');
  const detail = known ? messageOf(error) : "something went wrong in Novate; the server's log has the details";
  return reply
    .status(status)
    .removeHeader('content-disposition')
    .type('application/problem+json')
    .send(JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail }));
}
