FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# No package needs its install script, and ccxt's calls GitHub.
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/schemas /app/schemas
COPY --from=build /app/dist /app/dist
COPY --from=build /app/deploy/healthcheck.mjs /app/
RUN ln -s /app/dist/cli/main.js /usr/local/bin/signal-bridge && install -d -o node -g node /bridge

# The webhook listens on every address of the container. The admin port stays on loopback unless
# SIGNAL_BRIDGE_ADMIN_HOST says otherwise, as in deploy/compose.yaml.
ENV NODE_ENV=production SIGNAL_BRIDGE_HOST=0.0.0.0
EXPOSE 8080

# Holds config/bridge.yaml, .env and data/.
WORKDIR /bridge
VOLUME /bridge
USER node

HEALTHCHECK --interval=30s --timeout=5s --start-period=20s CMD ["node", "/app/healthcheck.mjs", "8080"]
ENTRYPOINT ["signal-bridge"]
CMD ["serve"]
