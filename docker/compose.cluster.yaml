# Three nodes on PostgreSQL, behind HAProxy. In this folder:
#   echo "EIGENBOX_TOKEN=$(openssl rand -hex 32)" >.env
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 32)" >>.env
#   docker compose -f compose.cluster.yaml up -d --build
x-node: &node
  build: ..
  environment:
    EIGENBOX_DB: postgres://eigenbox@postgres/eigenbox
    PGPASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD=SECRET in docker/.env}
    EIGENBOX_TOKEN: ${EIGENBOX_TOKEN:?put EIGENBOX_TOKEN=SECRET in docker/.env}
    EIGENBOX_READ_TOKEN: ${EIGENBOX_READ_TOKEN:-}
    EIGENBOX_ALLOW_ORIGIN: ${EIGENBOX_ALLOW_ORIGIN:-}
    # The three nodes share one machine.
    EIGENBOX_MAX_MEMORY: 20%
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  cap_drop:
    - ALL
  security_opt:
    - no-new-privileges:true
  restart: unless-stopped
  # Slow clients get 8 seconds, and then the worlds migrate to other nodes.
  stop_grace_period: 30s

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: eigenbox
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD=SECRET in docker/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "eigenbox"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  node1: *node
  node2: *node
  node3: *node

  proxy:
    image: haproxy:2.6
    environment:
      PROXY_LISTEN: 0.0.0.0:8080
      NODE1: node1:8080
      NODE2: node2:8080
      NODE3: node3:8080
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    ports:
      # Drop the address to serve other machines, and then add TLS.
      - "127.0.0.1:8080:8080"
    depends_on:
      - node1
      - node2
      - node3
    restart: unless-stopped

volumes:
  postgres:
