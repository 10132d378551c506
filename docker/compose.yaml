# One node, with its jobs in a volume. See docs/operations.md.
name: rowmark

services:
  rowmark:
    build: ..
    environment:
      ROWMARK_TOKEN: ${ROWMARK_TOKEN:?Set it to a secret, such as one from openssl rand -hex 32}
    ports:
      # The token travels in plain text, so other machines should come through a proxy that adds TLS.
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 2m

volumes:
  data:
