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
    # Passed on from the shell or from .env. An empty one keeps its default.
    MILLWRIGHT_MAX_BODY_BYTES: ${MILLWRIGHT_MAX_BODY_BYTES:-}
    MILLWRIGHT_MAX_JSON_DEPTH: ${MILLWRIGHT_MAX_JSON_DEPTH:-}
    MILLWRIGHT_MAX_BATCH_ITEMS: ${MILLWRIGHT_MAX_BATCH_ITEMS:-}
    MILLWRIGHT_MAX_PARTS: ${MILLWRIGHT_MAX_PARTS:-}
    MILLWRIGHT_MAX_ROWS: ${MILLWRIGHT_MAX_ROWS:-}
    MILLWRIGHT_MAX_UNPACKED_BYTES: ${MILLWRIGHT_MAX_UNPACKED_BYTES:-}
    MILLWRIGHT_MAX_ASSETS: ${MILLWRIGHT_MAX_ASSETS:-}
    MILLWRIGHT_MAX_HORIZON_DAYS: ${MILLWRIGHT_MAX_HORIZON_DAYS:-}
    MILLWRIGHT_MAX_ASSET_DAYS: ${MILLWRIGHT_MAX_ASSET_DAYS:-}
    MILLWRIGHT_MAX_SIMULATIONS: ${MILLWRIGHT_MAX_SIMULATIONS:-}
    MILLWRIGHT_MAX_SOLVE_SECONDS: ${MILLWRIGHT_MAX_SOLVE_SECONDS:-}
    MILLWRIGHT_MAX_QUEUED_JOBS: ${MILLWRIGHT_MAX_QUEUED_JOBS:-}
    MILLWRIGHT_MAX_REQUEST_SECONDS: ${MILLWRIGHT_MAX_REQUEST_SECONDS:-}
    MILLWRIGHT_MAX_REQUEST_MEMORY_BYTES: ${MILLWRIGHT_MAX_REQUEST_MEMORY_BYTES:-}
    MILLWRIGHT_API_KEYS_FILE: ${MILLWRIGHT_API_KEYS_FILE:-}
    MILLWRIGHT_ALLOW_NO_KEYS: ${MILLWRIGHT_ALLOW_NO_KEYS:-}
    MILLWRIGHT_ALLOWED_HOSTS: ${MILLWRIGHT_ALLOWED_HOSTS:-}
    MILLWRIGHT_PUBLIC_URL: ${MILLWRIGHT_PUBLIC_URL:-}
    MILLWRIGHT_ROOT_PATH: ${MILLWRIGHT_ROOT_PATH:-}
    MILLWRIGHT_TRUSTED_PROXIES: ${MILLWRIGHT_TRUSTED_PROXIES:-}
    MILLWRIGHT_RETENTION_DAYS: ${MILLWRIGHT_RETENTION_DAYS:-}
    MILLWRIGHT_WORKER_TIMEOUT_SECONDS: ${MILLWRIGHT_WORKER_TIMEOUT_SECONDS:-}
    MILLWRIGHT_MAX_JOB_CRASHES: ${MILLWRIGHT_MAX_JOB_CRASHES:-}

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
