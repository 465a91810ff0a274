# One image a service:
#   docker build --build-arg DOTNET_IMAGES=... --build-arg PROJECT=services/Risk --build-arg PROGRAM=Nestor.Risk -t nestor-risk .
# The others are services/Scenarios, services/Simulation, services/Metamodels, services/Hedging, gateway and dashboard.
# --build-arg CUDA=true gives Metamodels or Hedging the GPU build of libtorch.
# DOTNET_IMAGES is where Microsoft's .NET images are, or your mirror of them.
ARG DOTNET_IMAGES
FROM ${DOTNET_IMAGES}/sdk:10.0 AS build
ARG PROJECT
ARG PROGRAM
ARG CUDA=false
WORKDIR /source
COPY . .
RUN dotnet publish "$PROJECT" -c Release -o /app -p:RunAnalyzers=false -p:Cuda="$CUDA" && ln -s "$PROGRAM" /app/service

FROM ${DOTNET_IMAGES}/aspnet:10.0
COPY --from=build /app /app
RUN --mount=from=build,source=/source/k8s,target=/k8s /k8s/check-libraries /app
# cuBLAS repeats a recurrent layer's sums only with a fixed workspace.
ENV CUBLAS_WORKSPACE_CONFIG=:4096:8
# The base image's port setting would only draw a warning: flags choose the ports.
ENV ASPNETCORE_HTTP_PORTS=
USER 1654
ENTRYPOINT ["/app/service"]
