# For development: the database runs without TLS or passwords. See docs/eventstoredb.md.
#
#   docker compose run --rm novate token create me --role operator --tokens /data/tokens.json
#   docker compose up                                    # one node, the service and a publisher
#   docker compose --profile cluster up novate-cluster   # three nodes instead

x-node: &node
  image: eventstore/eventstore:23.10.7-bookworm-slim
  restart: unless-stopped
  healthcheck:
    test: [CMD, curl, --fail, --silent, "http://127.0.0.1:2113/health/live"]
    interval: 5s
    timeout: 5s
    retries: 24

x-settings: &settings
  EVENTSTORE_INSECURE: "true"
  EVENTSTORE_NODE_PORT: "2113"
  EVENTSTORE_RUN_PROJECTIONS: None
  EVENTSTORE_TELEMETRY_OPTOUT: "true"

x-cluster-settings: &cluster-settings
  <<: *settings
  EVENTSTORE_CLUSTER_SIZE: "3"
  EVENTSTORE_DISCOVER_VIA_DNS: "false"
  EVENTSTORE_ADVERTISE_NODE_PORT_TO_CLIENT_AS: "2113"

x-service: &service
  build: .
  init: true
  restart: on-failure
  ports:
    - 127.0.0.1:4100:4100
  volumes:
    - novate:/data
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:4100/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s

services:
  eventstore:
    <<: *node
    environment:
      <<: *settings
      EVENTSTORE_CLUSTER_SIZE: "1"
    ports:
      - 127.0.0.1:2113:2113
    volumes:
      - eventstore:/var/lib/eventstore

  novate:
    <<: *service
    environment:
      NOVATE_LOG: &log esdb://eventstore:2113?tls=false
    command: [serve, --host, 0.0.0.0, --port, "4100", --tokens, /data/tokens.json, --log, *log]
    depends_on:
      eventstore: { condition: service_healthy }

  publisher:
    build: .
    init: true
    restart: on-failure
    volumes:
      - novate:/data
    command: [publish, "esdb://eventstore:2113?tls=false&stream=clearing", --follow, --log, *log]
    depends_on:
      eventstore: { condition: service_healthy }

  # The nodes advertise names that only this network knows, so their ports are not published.
  node1:
    <<: *node
    profiles: [cluster]
    environment:
      <<: *cluster-settings
      EVENTSTORE_REPLICATION_IP: 172.30.240.11
      EVENTSTORE_GOSSIP_SEED: 172.30.240.12:2113,172.30.240.13:2113
      EVENTSTORE_ADVERTISE_HOST_TO_CLIENT_AS: node1
    networks:
      cluster:
        ipv4_address: 172.30.240.11
    volumes:
      - node1:/var/lib/eventstore

  node2:
    <<: *node
    profiles: [cluster]
    environment:
      <<: *cluster-settings
      EVENTSTORE_REPLICATION_IP: 172.30.240.12
      EVENTSTORE_GOSSIP_SEED: 172.30.240.11:2113,172.30.240.13:2113
      EVENTSTORE_ADVERTISE_HOST_TO_CLIENT_AS: node2
    networks:
      cluster:
        ipv4_address: 172.30.240.12
    volumes:
      - node2:/var/lib/eventstore

  node3:
    <<: *node
    profiles: [cluster]
    environment:
      <<: *cluster-settings
      EVENTSTORE_REPLICATION_IP: 172.30.240.13
      EVENTSTORE_GOSSIP_SEED: 172.30.240.11:2113,172.30.240.12:2113
      EVENTSTORE_ADVERTISE_HOST_TO_CLIENT_AS: node3
    networks:
      cluster:
        ipv4_address: 172.30.240.13
    volumes:
      - node3:/var/lib/eventstore

  novate-cluster:
    <<: *service
    profiles: [cluster]
    # One host alone would do no discovery.
    environment:
      NOVATE_LOG: &cluster-log esdb://node1:2113,node2:2113,node3:2113?tls=false
    command: [serve, --host, 0.0.0.0, --port, "4100", --tokens, /data/tokens.json, --log, *cluster-log]
    networks: [cluster]
    depends_on:
      node1: { condition: service_healthy }
      node2: { condition: service_healthy }
      node3: { condition: service_healthy }

networks:
  cluster:
    ipam:
      config:
        - subnet: 172.30.240.0/24
          # Keeps the service off the nodes' fixed addresses.
          ip_range: 172.30.240.128/25

volumes:
  eventstore:
  novate:
  node1:
  node2:
  node3:
