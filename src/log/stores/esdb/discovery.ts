// Which node of a cluster to talk to.
import { randomInt } from 'node:crypto';
import gossip, { type MemberInfo } from '@eventstore/db-client/generated/gossip_pb.js';
import type { Address } from './address.ts';
import { isTransient, NoLeader } from './failures.ts';
import { Node } from './node.ts';

const State = gossip.MemberInfo.VNodeState;
const REPLICAS = [State.READONLYREPLICA, State.PREREADONLYREPLICA, State.READONLYLEADERLESS];

/** The states to look for, the best first. */
const WANTED: Record<Address['nodePreference'], MemberInfo.VNodeState[][]> = {
  leader: [[State.LEADER]],
  follower: [[State.FOLLOWER], REPLICAS],
  readonlyreplica: [REPLICAS, [State.FOLLOWER]],
  random: [[State.LEADER, State.FOLLOWER, ...REPLICAS]],
};

export const hostAt = (name: string, port: number | string): string =>
  `${name.includes(':') ? `[${name}]` : name}:${port}`;

async function askOne(seed: Node, failed: string | undefined): Promise<string> {
  const members = await seed.members();
  for (const states of WANTED[seed.mustLead ? 'leader' : seed.address.nodePreference]) {
    const hosts = members
      .flatMap((member) => (states.includes(member.getState()) && member.getHttpEndPoint()) || [])
      .map((endPoint) => hostAt(endPoint.getAddress(), endPoint.getPort()))
      .filter((host) => seed.mustLead || host !== failed);
    if (hosts.length > 0) return hosts[randomInt(hosts.length)];
  }
  if (seed.mustLead) throw new NoLeader();
  // Without a quorum a node is in none of those states, and still has its events.
  return seed.host;
}

/** Asks all the listed hosts at once, so that a frozen one delays nothing. `failed` is the node last given up. */
export async function discover(address: Address, mustLead: boolean, failed?: string): Promise<string> {
  if (!address.discovers) return address.hosts[0];
  const seeds = address.hosts.map((host) => new Node(address, host, mustLead));
  const errors: unknown[] = [];
  try {
    return await Promise.any(
      seeds.map((seed) => askOne(seed, failed).catch((error) => Promise.reject(errors.push(error)))),
    );
  } catch {
    throw errors.find((error) => error instanceof NoLeader) ?? errors.find((error) => !isTransient(error)) ?? errors[0];
  } finally {
    for (const seed of seeds) seed.close();
  }
}
