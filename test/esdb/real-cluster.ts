// Three nodes of an installed server, on loopback, with the stand-in's controls.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const isRunning = ({ child }) => child?.exitCode === null && child.signalCode === null;

export class RealCluster {
  static async start(program, folder, certificates) {
    const ports = await freePorts(6);
    const nodes = [0, 1, 2].map((index) => ({ port: ports[index], replicationPort: ports[index + 3], output: '' }));
    const cluster = Object.assign(new RealCluster(), { program, folder, certificates, nodes });
    await cluster.heal().catch(async (error) => {
      await cluster.stop();
      throw error;
    });
    return cluster;
  }

  get hosts() {
    return this.nodes.map(({ port }) => `127.0.0.1:${port}`);
  }

  async addUser(name, password) {
    await this.call(await this.leader(), '/users/', { loginName: name, fullName: name, groups: [], password });
  }

  async kill(role) {
    await Promise.all((await this.inRole(role)).map(({ child }) => child.kill('SIGKILL') && once(child, 'exit')));
  }

  async freeze(role) {
    for (const { child } of await this.inRole(role)) child.kill('SIGSTOP');
  }

  /** A former leader may exit to truncate its unreplicated writes, and is then started again. */
  async heal() {
    for (const deadline = Date.now() + 180_000; Date.now() < deadline; await setTimeout(250)) {
      if (this.nodes.some(({ child }) => child?.exitCode > 0)) break;
      for (const node of this.nodes) isRunning(node) ? node.child.kill('SIGCONT') : this.launch(node);
      const states = await Promise.all(this.nodes.map((node) => this.stateOf(node)));
      if (states.sort().join() === 'follower,follower,leader') return;
    }
    throw new Error(`the three nodes did not form a cluster. The first one said:\n${this.nodes[0].output}`);
  }

  stop() {
    return this.kill('all');
  }

  async inRole(role) {
    const leader = role === 'all' ? undefined : await this.leader();
    return this.nodes.filter(
      (node) => isRunning(node) && (role === 'all' || (node === leader) === (role === 'leader')),
    );
  }

  async leader() {
    const states = await Promise.all(this.nodes.map((node) => this.stateOf(node)));
    return this.nodes[states.indexOf('leader')];
  }

  async stateOf(node) {
    const info = await this.call(node, '/info').catch(() => '{}');
    const { state, esVersion, dbVersion } = JSON.parse(info);
    this.version ??= dbVersion ?? esVersion;
    return state;
  }

  call({ port }, path, body) {
    const options = {
      host: '127.0.0.1',
      port,
      path,
      method: body ? 'POST' : 'GET',
      auth: 'admin:changeit',
      headers: { accept: 'application/json', 'content-type': 'application/json' },
      ca: readFileSync(this.certificates.authority),
      signal: AbortSignal.timeout(5000),
    };
    return new Promise((resolve, reject) => {
      request(options, async (response) => {
        const text = (await response.toArray().catch(() => [])).join('');
        response.statusCode < 300 && text ? resolve(text) : reject(new Error(`${path}: ${response.statusCode}`));
      })
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
  }

  launch(node) {
    const settings = {
      db: join(this.folder, `db-${node.port}`),
      log: join(this.folder, `log-${node.port}`),
      'cluster-size': 3,
      'discover-via-dns': false,
      'gossip-seed': this.hosts.filter((host) => !host.endsWith(`:${node.port}`)).join(),
      'node-ip': '127.0.0.1',
      'node-port': node.port,
      'replication-ip': '127.0.0.1',
      'replication-port': node.replicationPort,
      'certificate-file': this.certificates.node.certificate,
      'certificate-private-key-file': this.certificates.node.key,
      'trusted-root-certificates-path': dirname(this.certificates.authority),
      'run-projections': 'None',
    };
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    node.child = spawn(this.program, flags, {
      env: { ...process.env, EVENTSTORE_TELEMETRY_OPTOUT: 'true', KURRENTDB_TELEMETRY_OPTOUT: 'true' },
    });
    for (const stream of [node.child.stdout, node.child.stderr])
      stream.on('data', (chunk) => Object.assign(node, { output: (node.output + chunk).slice(-2000) }));
  }
}
