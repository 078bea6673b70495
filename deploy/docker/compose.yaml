# Settings come from .env beside this file, and the certificate from tls/. See docs/deployment.md.
x-settings: &settings
  PRICEDESK_URL: ${PRICEDESK_URL:?}
  PRICEDESK_METRICS_TOKEN: ${PRICEDESK_METRICS_TOKEN:-}
  DATABASE_URL: postgres://pricedesk:${DESK_PASSWORD:?}@database/pricedesk
  CELERY_BROKER_URL: redis://broker/0
  EMAIL_URL: ${EMAIL_URL:-}
  EMAIL_FROM: ${EMAIL_FROM:-}

x-desk: &desk
  build: {context: ../.., dockerfile: deploy/docker/Dockerfile}
  environment: *settings
  volumes: ["desk:/var/lib/pricedesk"]
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  proxy:
    image: nginx:stable
    ports: ["80:80", "443:443"]
    volumes:
      - ../nginx/pricedesk.conf:/etc/nginx/conf.d/default.conf:ro
      - ./upstream.conf:/etc/nginx/conf.d/upstream.conf:ro
      - ./tls:/etc/pricedesk/tls:ro
    depends_on: [web]
    restart: unless-stopped

  web:
    <<: *desk
    deploy: {replicas: 2}
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s

  worker:
    <<: *desk
    command: [worker]
    stop_grace_period: 90s

  beat:
    <<: *desk
    command: [beat]

  # For init, grant, migrate and restore: docker compose run --rm owner COMMAND
  owner:
    <<: *desk
    profiles: [owner]
    command: [migrate]
    restart: "no"
    environment:
      <<: *settings
      DATABASE_URL: postgres://pricedesk_owner:${OWNER_PASSWORD:?}@database/pricedesk

  database:
    image: postgres:15
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
      OWNER_PASSWORD: ${OWNER_PASSWORD:?}
      DESK_PASSWORD: ${DESK_PASSWORD:?}
    volumes:
      - database:/var/lib/postgresql/data
      - ../roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
    # Over TCP, which it does not listen on until the roles are made.
    healthcheck: {test: [CMD, pg_isready, -h, 127.0.0.1], interval: 5s, retries: 20}
    shm_size: 256m
    restart: unless-stopped

  # It keeps nothing: due work is in the database.
  broker:
    image: redis:7.2
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  database:
  desk:
