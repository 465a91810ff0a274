# Production, with metamodels on a GPU. Needs NVIDIA's device plugin, and a Metamodels image built with CUDA=true.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nestor
resources: [../production]
patches: [{path: metamodels.yaml}]
