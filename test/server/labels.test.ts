import { expect, test } from '@jest/globals';
import Fastify from 'fastify';
import { labelAnswers } from '../../src/server/app.ts';

test("a route's own preHandler runs, and its answer still says that the data is simulated", async () => {
  const app = Fastify();
  labelAnswers(app, { novate: { markings: async () => [{ kind: 'simulated', note: 'a test' }] } });
  const preHandler = async (_, reply) => void reply.header('own', 'ran');
  app.get('/v1/route', { config: { access: 'read' }, preHandler }, async () => ({}));
  const { headers } = await app.inject('/v1/route');
  expect([headers.own, Object.values(headers).includes('simulated')]).toEqual(['ran', true]);
  await app.close();
});
