apiVersion: apps/v1
kind: Deployment
metadata: {name: gateway}
spec: {replicas: 1}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: risk}
spec: {replicas: 1}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: scenarios}
spec: {replicas: 1}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: simulation}
spec: {replicas: 1}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: metamodels}
spec: {replicas: 1}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: hedging}
spec: {replicas: 1}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: dashboard}
spec: {replicas: 1}
