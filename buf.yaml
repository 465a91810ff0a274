version: v2
modules:
  - path: protos
    lint:
      use: [STANDARD]
  # Google's HTTP annotations, which the build copies out of their NuGet package.
  - path: artifacts/protos
    lint:
      ignore: [artifacts/protos]
