// The official client's own protocol stubs, without the client: it gives no say in the channel, the node or a read's time.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import gossipService from '@eventstore/db-client/generated/gossip_grpc_pb.js';
import type { MemberInfo } from '@eventstore/db-client/generated/gossip_pb.js';
import shared from '@eventstore/db-client/generated/shared_pb.js';
import streamsService from '@eventstore/db-client/generated/streams_grpc_pb.js';
import grpc from '@grpc/grpc-js';
import { messageOf } from '../../errors.ts';
import { type Address, badAddress } from './address.ts';

export const hostNameOf = (host: string): string => host.replace(/^\[|\]?:\d+$/g, '');

function securityFor(address: Address, host: string): grpc.ChannelCredentials {
  if (!address.tls) return grpc.credentials.createInsecure();
  try {
    const [authority, key, certificate] = [address.tlsCAFile, address.userKeyFile, address.userCertFile].map((path) =>
      path === undefined ? null : readFileSync(path),
    );
    return grpc.credentials.createSsl(authority, key, certificate, {
      rejectUnauthorized: address.tlsVerifyCert,
      checkServerIdentity: (_, presented) => checkServerIdentity(hostNameOf(host), presented),
    });
  } catch (error) {
    throw badAddress(
      `tlsCAFile, userCertFile and userKeyFile must be PEM files that can be read (${messageOf(error)})`,
    );
  }
}

function channelOptions({ tls, keepAliveInterval, keepAliveTimeout }: Address, host: string): grpc.ChannelOptions {
  return {
    ...(keepAliveInterval > 0 && { 'grpc.keepalive_time_ms': keepAliveInterval }),
    ...(keepAliveTimeout > 0 && { 'grpc.keepalive_timeout_ms': keepAliveTimeout }),
    // Node refuses an address as the name in a TLS greeting. The certificate is still held to the address.
    ...(tls &&
      isIP(hostNameOf(host)) && { 'grpc.ssl_target_name_override': 'localhost', 'grpc.default_authority': host }),
    'grpc.max_receive_message_length': 17 * 2 ** 20,
    // A page arrives while this thread is busy with the one before.
    'grpc-node.flow_control_window': 8 * 2 ** 20,
    // A shared connection would outlive the node being given up.
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_retries': 0,
    'grpc.enable_channelz': 0,
  };
}

/** A channel to one node. */
export class Node {
  readonly streams: InstanceType<typeof streamsService.StreamsClient>;
  private readonly calls = new Set<{ cancel(): void }>();
  private readonly security: grpc.ChannelCredentials;

  constructor(
    readonly address: Address,
    readonly host: string,
    /** Whether it must refuse every call unless it is the leader. */
    readonly mustLead: boolean,
  ) {
    this.security = securityFor(address, host);
    this.streams = new streamsService.StreamsClient(host, this.security, channelOptions(address, host));
  }

  get headers(): grpc.Metadata {
    const { connectionName, credentials, tls } = this.address;
    const headers = new grpc.Metadata();
    headers.set('connection-name', connectionName);
    headers.set('requires-leader', String(this.mustLead));
    if (tls && credentials)
      headers.set(
        'authorization',
        `Basic ${Buffer.from(`${credentials.username}:${credentials.password}`).toString('base64')}`,
      );
    return headers;
  }

  /** Has the call cancelled when the node is closed. */
  track<Call extends { cancel(): void; once(event: 'status', listener: () => void): unknown }>(call: Call): Call {
    this.calls.add(call);
    call.once('status', () => this.calls.delete(call));
    return call;
  }

  /** The cluster's living members, as this node sees them. */
  members(): Promise<MemberInfo[]> {
    const channelOverride = this.streams.getChannel();
    const client = new gossipService.GossipClient(this.host, this.security, { channelOverride });
    const deadline = Date.now() + this.address.gossipTimeout;
    return new Promise((resolve, reject) => {
      this.track(
        client.read(new shared.Empty(), this.headers, { deadline }, (error, info) =>
          error ? reject(error) : resolve(info.getMembersList().filter((member) => member.getIsAlive())),
        ),
      );
    });
  }

  close(): void {
    for (const call of this.calls) call.cancel();
    this.streams.close();
  }
}
