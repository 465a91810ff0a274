# For a trial: one replica of each service, with API keys and no TLS.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nestor
resources: [../../base]
patches: [{path: one-replica.yaml}]
