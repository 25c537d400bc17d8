# The daemon, watching /data. docs/install.md says how to run it.

FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
COPY --from=build /source/target/release/fmtlint /usr/local/bin/
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin fmtlint \
    && install --directory --owner fmtlint --group fmtlint /var/lib/fmtlint
# A number lets Kubernetes see that the user is not root.
USER 10001
ENV FMTLINT_STATE=/var/lib/fmtlint/state.db
VOLUME /var/lib/fmtlint
WORKDIR /data
ENTRYPOINT ["fmtlint"]
CMD ["watch", "--output-format", "jsonl", "--log-format", "json"]
