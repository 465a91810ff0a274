# For a trial: one replica of each service, with API keys and no TLS.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nestor
# These older keys work in every kubectl, Debian 12's too.
bases: [../../base]
patchesStrategicMerge: [one-replica.yaml]
