# Built from the repository's root: docker build -f deploy/docker/Dockerfile .
FROM python:3.11-slim AS build
RUN python -m venv /opt/pricedesk
COPY requirements.lock /source/
RUN /opt/pricedesk/bin/pip install --no-cache-dir --require-hashes -r /source/requirements.lock
COPY . /source
RUN /opt/pricedesk/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim
RUN useradd --system --uid 990 --home-dir /var/lib/pricedesk pricedesk \
    && install -d -o pricedesk -m 700 /var/lib/pricedesk
COPY --from=build /opt/pricedesk /opt/pricedesk
ENV PATH=/opt/pricedesk/bin:$PATH PRICEDESK_HOME=/var/lib/pricedesk PRICEDESK_LOG_FORMAT=json
USER pricedesk
ENTRYPOINT ["pricedesk"]
CMD ["serve", "--host", "0.0.0.0"]
