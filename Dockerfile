# The full image has the compiler that SQLite needs where no prebuilt binary can be had.
FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
# Installing also builds.
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build /app/examples /app/examples
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/novate && install -d -o node -g node /data
USER node
WORKDIR /data
ENV NOVATE_CACHE_DIR=/data/cache
EXPOSE 4100
ENTRYPOINT ["novate"]
CMD ["--help"]
