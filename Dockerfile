# `make image` builds an image of the same shape without Docker.
# The compiler runs on the builder's own platform, whatever the image is for.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
ARG VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath \
    -ldflags "-s -w -X github.com/trunkline-te/trunkline/internal/cli.version=$VERSION" \
    -o /trunkline ./cmd/trunkline

FROM scratch
# These are for a Prometheus behind HTTPS. The API server's authority comes with the service account.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /trunkline /src/LICENSE /
USER 65532:65532
ENTRYPOINT ["/trunkline"]
