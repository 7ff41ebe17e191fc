# In this folder:
#   echo "EIGENBOX_TOKEN=$(openssl rand -hex 32)" >.env
#   docker compose up -d --build
services:
  eigenbox:
    build: ..
    container_name: eigenbox
    environment:
      EIGENBOX_TOKEN: ${EIGENBOX_TOKEN:?put EIGENBOX_TOKEN=SECRET in docker/.env, with a secret from openssl rand -hex 32}
      EIGENBOX_READ_TOKEN: ${EIGENBOX_READ_TOKEN:-}
      EIGENBOX_ALLOW_ORIGIN: ${EIGENBOX_ALLOW_ORIGIN:-}
    ports:
      # Drop the address to serve other machines, and then add TLS.
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    restart: unless-stopped
    # Clients get 8 seconds, and then the database is closed.
    stop_grace_period: 30s

volumes:
  data:
    name: eigenbox
