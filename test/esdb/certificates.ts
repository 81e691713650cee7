import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** An authority, and a certificate from it for 127.0.0.1 that serves a node or a client. */
export function certificatesIn(folder) {
  mkdirSync(join(folder, 'ca'), { recursive: true });
  const openssl = (words) => execFileSync('openssl', words.split(' '), { cwd: folder, stdio: 'pipe' });
  writeFileSync(
    join(folder, 'uses'),
    'subjectAltName=IP:127.0.0.1\nkeyUsage=digitalSignature,keyEncipherment\nextendedKeyUsage=serverAuth,clientAuth\n',
  );
  openssl('req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=novate-test -keyout ca.key -out ca/ca.crt');
  openssl('req -newkey rsa:2048 -nodes -subj /CN=eventstoredb-node -keyout node.key -out node.csr');
  openssl('x509 -req -in node.csr -CA ca/ca.crt -CAkey ca.key -set_serial 1 -days 2 -extfile uses -out node.crt');
  return {
    authority: join(folder, 'ca/ca.crt'),
    node: { certificate: join(folder, 'node.crt'), key: join(folder, 'node.key') },
  };
}
