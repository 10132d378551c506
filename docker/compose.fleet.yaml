# Three replicas behind a load balancer, on one PostgreSQL and a bucket of your own. See docs/operations.md.
name: rowmark-fleet

services:
  balancer:
    image: haproxy:3.2-alpine
    ports:
      # The token travels in plain text, so other machines should come through a proxy that adds TLS.
      - "127.0.0.1:8080:8080"
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    depends_on:
      rowmark:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 2m

  rowmark:
    build: ..
    deploy:
      replicas: 3
    environment:
      ROWMARK_TOKEN: ${ROWMARK_TOKEN:?Set it to a secret, such as one from openssl rand -hex 32}
      ROWMARK_DATABASE_URL: postgres://rowmark:${POSTGRES_PASSWORD:?Set it to letters and digits}@database/rowmark
      ROWMARK_STORAGE_URL: ${ROWMARK_STORAGE_URL:?Set it to s3://bucket/prefix}
      # Each is passed on if it is set.
      AWS_REGION:
      AWS_ENDPOINT_URL_S3:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      AWS_SESSION_TOKEN:
    depends_on:
      database:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 2m

  database:
    image: postgres:18
    environment:
      POSTGRES_USER: rowmark
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it to letters and digits}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # By TCP, as the server that sets up a new database listens only on a socket file.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "rowmark"]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
