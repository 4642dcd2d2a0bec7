# Two instances and PostgreSQL behind Caddy. docs/high-availability.md has the steps.
x-log: &bounded-log
  driver: local

x-bridge: &bridge
  build: ..
  restart: unless-stopped
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    # A published port cannot reach the container's own loopback.
    SIGNAL_BRIDGE_ADMIN_HOST: 0.0.0.0
    DATABASE_URL: "postgres://bridge:${POSTGRES_PASSWORD}@postgres:5432/bridge"
  volumes:
    - /srv/signal-bridge:/bridge
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 15s
  logging: *bounded-log

services:
  # Each console is for this machine only. Without 127.0.0.1, Docker opens it to everyone, whatever ufw says.
  bridge-a:
    <<: *bridge
    hostname: bridge-a
    ports: ["127.0.0.1:8081:8081"]

  bridge-b:
    <<: *bridge
    hostname: bridge-b
    ports: ["127.0.0.1:8082:8081"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: bridge
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?write POSTGRES_PASSWORD=... in deploy/.env, in letters and digits}"
    healthcheck:
      # Over TCP, since the image's first run starts a temporary server on the socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, bridge]
      interval: 2s
      retries: 30
    volumes:
      - database:/var/lib/postgresql/data
    logging: *bounded-log

  caddy:
    image: caddy:2
    restart: unless-stopped
    environment:
      BRIDGE_DOMAIN: "${BRIDGE_DOMAIN:?write BRIDGE_DOMAIN=bridge.example.com in deploy/.env}"
    # TradingView gives up after 3 s, and resends after a 502 or 503 but not after a timeout or a 504.
    entrypoint:
      - sh
      - -c
      - |
        cat > /tmp/Caddyfile <<END
        $$BRIDGE_DOMAIN {
          route {
            # Finds an instance that answers now. The alert's body is held back, since Caddy 2.6 loses it in a retry.
            reverse_proxy bridge-a:8080 bridge-b:8080 {
              method GET
              rewrite /
              health_uri /healthz
              health_interval 1s
              health_timeout 2s
              fail_duration 1s
              lb_try_duration 700ms
              lb_try_interval 10ms
              transport http {
                dial_timeout 250ms
                response_header_timeout 500ms
              }
              handle_response {
                vars instance {http.reverse_proxy.upstream.hostport}
              }
            }
            reverse_proxy {http.vars.instance} {
              transport http {
                dial_timeout 250ms
                response_header_timeout 1500ms
              }
            }
          }
          handle_errors {
            respond "no instance answered in time: send the alert again" 503
          }
        }
        END
        exec caddy run --config /tmp/Caddyfile --adapter caddyfile
    ports: ["80:80", "443:443"]
    volumes:
      - certificates:/data
    logging: *bounded-log

volumes:
  certificates:
  database:
