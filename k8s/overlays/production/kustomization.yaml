# TLS at the gateway, and workers that follow the queue. Needs KEDA, and a TLS secret named nestor-tls.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nestor
resources: [../../base, worker-scaling.yaml]
patches: [{path: patches.yaml}]
