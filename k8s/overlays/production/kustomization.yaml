# TLS at the gateway, and workers that follow the queue. Needs KEDA, and a TLS secret named nestor-tls.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nestor
# These older keys work in every kubectl, Debian 12's too.
bases: [../../base]
resources: [worker-scaling.yaml]
patchesStrategicMerge: [patches.yaml]
