# The service alone: docker compose -f docker/compose.yaml up --build
name: deconflict

services:
  service:
    build: ..
    image: deconflict:local
    ports:
      - "127.0.0.1:8000:8000"
    environment:
      DECONFLICT_API_KEY: ${DECONFLICT_API_KEY:-}
    init: true
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    # Longer than DECONFLICT_DRAIN_S, so that requests under way are answered.
    stop_grace_period: 30s
    restart: unless-stopped
