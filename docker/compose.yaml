# MILLWRIGHT_API_KEYS=erp:A-LONG-RANDOM-KEY docker compose -f docker/compose.yaml up --build
name: millwright

x-millwright: &millwright
  build: ..
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  networks: [database]
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    MILLWRIGHT_DATABASE_URL: postgresql://millwright:${POSTGRES_PASSWORD:-millwright}@postgres/millwright
    # Without keys the API refuses to start, and says so.
    MILLWRIGHT_API_KEYS: ${MILLWRIGHT_API_KEYS:-}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    networks: [database]
    environment:
      POSTGRES_USER: millwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-millwright}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that runs during the first set-up listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, millwright]
      interval: 2s
      retries: 30

  api:
    <<: *millwright
    command: [serve, --host, 0.0.0.0, --no-worker]
    networks: [database, default]
    ports:
      - "8000:8000"

  worker:
    <<: *millwright
    command: [worker]
    deploy:
      replicas: 2
    healthcheck:
      disable: true # a worker opens no port; /metrics counts the live ones

networks:
  database:
    internal: true

volumes:
  postgres:
