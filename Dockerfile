FROM python:3.11.14-slim-bookworm@sha256:65a93d69fa75478d554f4ad27c85c1e69fa184956261b4301ebaf6dbb0a3543d AS base

# The kernels are compiled for any processor of this architecture, so that every host can load them.
ENV PATH=/opt/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/engine \
    NUMBA_CPU_NAME=generic
# No process, Dask's included, imports from its working folder.
ENV PYTHONSAFEPATH=1


FROM base AS build

# cyipopt has no wheels, so it is built here against Debian's Ipopt. Debian keeps only the latest
# version of a package, so a pin would break the build at its next security update.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        coinor-libipopt-dev g++ libblas-dev liblapack-dev pkg-config \
    && rm -rf /var/lib/apt/lists/*

# docker/compose.dask.yaml adds `dask` to these.
ARG EXTRAS="[cyipopt,map,parquet]"
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY deconflict deconflict
COPY models models
COPY solvers solvers
RUN python -m venv /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir --constraint constraints.txt ".${EXTRAS}"
WORKDIR /
RUN /opt/venv/bin/python -m solvers.compile \
    && chmod -R a+rX /opt/engine


FROM base

# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends coinor-libipopt1v5 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/venv /opt/venv
COPY --from=build /opt/engine /opt/engine
RUN useradd --uid 10001 --no-create-home --home-dir /tmp --shell /usr/sbin/nologin deconflict
USER 10001
ENV DECONFLICT_HOST=0.0.0.0 \
    DECONFLICT_PORT=8000
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-m", "app.http.probe"]
CMD ["deconflict", "serve"]
