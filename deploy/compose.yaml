# docker compose -f deploy/compose.yaml up                   the RIC
# docker compose -f deploy/compose.yaml --profile demo up    with simulated nodes and the KPM monitor
#
# The containers use the host's network, so that no address translation stands between a gNB and SCTP, and the API
# stays on the host's loopback. For real nodes, run `modprobe sctp` and set LYRIC_E2_ADDRESS.

x-lyric: &lyric
  image: lyric
  build:
    context: ..
    dockerfile: deploy/Containerfile
    args:
      BASE: ${BASE:-debian:12-slim}
  network_mode: host
  environment:
    LYRIC_E2_ADDRESS: ${LYRIC_E2_ADDRESS:-127.0.0.1}
  volumes:
    - data:/var/lib/lyric
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-guest: &guest
  <<: *lyric
  profiles: [demo]
  depends_on:
    ric:
      condition: service_healthy

services:
  ric:
    <<: *lyric
    command: [lyric, up]
    healthcheck:
      test: [CMD, lyric, status]
      interval: 10s
      timeout: 30s

  nodes:
    <<: *guest
    command: [lyric-e2sim, --gnbs, "2"]

  monitor:
    <<: *guest
    command: [/usr/libexec/lyric/kpm_monitor]

volumes:
  data:
