using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using k8s;
using k8s.Models;

namespace Nestor.Product.Tests;

/// <summary>
/// With no Kubernetes at hand, a loopback address stands in for each pod, and a file in the sandbox for each volume.
/// </summary>
public class ManifestTests : SandboxTest
{
    private const string ApiKey = "manifest-key-0123456789";
    private static readonly Dictionary<string, string> Secrets = new()
    {
        ["nestor-nats/password"] = "p0123456789",
        ["nestor-api-keys/keys"] = $"test:operator:{ApiKey}",
    };

    [Theory]
    [InlineData("base")]
    [InlineData("overlays/small")]
    [InlineData("overlays/production")]
    [InlineData("overlays/gpu")]
    public async Task Manifests_parse_strictly_and_every_pod_is_confined(string folder)
    {
        List<object> objects = await LoadAsync(folder);
        V1PodSpec[] pods =
        [
            .. objects.OfType<V1Deployment>().Select(d => d.Spec.Template.Spec),
            .. objects.OfType<V1StatefulSet>().Select(s => s.Spec.Template.Spec),
        ];
        Assert.Equal(8, pods.Length);
        Assert.Empty(objects.OfType<V1Secret>());
        Assert.All(pods, pod =>
            Assert.True(
                pod
                    is {
                        SecurityContext.RunAsNonRoot: true,
                        Containers: [
                            {
                                LivenessProbe: not null,
                                ReadinessProbe: not null,
                                Resources.Limits.Count: > 0,
                                SecurityContext.ReadOnlyRootFilesystem: true
                            },
                        ],
                    }
            )
        );
    }

    [Fact]
    public async Task The_broker_is_pinned_and_the_signal_of_its_hook_makes_it_hand_over_and_exit()
    {
        V1Container nats = (await LoadAsync("base")).OfType<V1StatefulSet>().Single().Spec.Template.Spec.Containers[0];
        Child broker = (await NatsServer.StartAsync(Sandbox))[0].Process;

        broker.Signal(Regex.Match(nats.Lifecycle.PreStop.Exec.Command[^1], @"kill -(\w+) 1 ").Groups[1].Value);

        Assert.Matches(@":\d+\.\d+\.\d+-", nats.Image);
        Assert.Contains("lame duck mode", (await broker.ExitAsync()).Error);
    }

    [Fact]
    public async Task The_production_manifests_start_a_working_cluster_whose_queue_the_scaler_can_see()
    {
        List<object> objects = await LoadAsync("overlays/production");
        string net = $"127.{Random.Shared.Next(1, 250)}.{Random.Shared.Next(250)}";
        string Local(string text) =>
            Regex.Replace(text, @"nats-(\d)\.nats", $"{net}.1$1").Replace("/etc/nestor/tls", Sandbox.Folder);
        V1ConfigMap Map(string name) => objects.OfType<V1ConfigMap>().Single(map => map.Name() == name);
        void SetEnvironment(V1Container container, string address, string pod)
        {
            Sandbox.Environment.Clear();
            (container.EnvFrom ?? [])
                .SelectMany(source => Map(source.ConfigMapRef.Name).Data)
                .ToList()
                .ForEach(pair => Sandbox.Environment[pair.Key] = Local(pair.Value));
            foreach (V1EnvVar variable in container.Env)
            {
                Sandbox.Environment[variable.Name] = variable.ValueFrom switch
                {
                    null => Local(variable.Value),
                    { SecretKeyRef: { } secret } => Secrets[$"{secret.Name}/{secret.Key}"],
                    { FieldRef.FieldPath: var field } => field == "status.podIP" ? address : pod,
                };
            }
        }

        V1PodSpec nats = objects.OfType<V1StatefulSet>().Single().Spec.Template.Spec;
        for (int i = 0; i < 3; i++)
        {
            // NATS 2.9 does not know sync_interval.
            string config = Regex
                .Replace(
                    Local(Map(nats.Volumes[0].ConfigMap.Name).Data["nats.conf"]),
                    @"(sync_interval|max_file_store):.*",
                    ""
                )
                .Replace("/data", $"\"{Sandbox.At($"nats{i}")}\"")
                .Replace("port: 6222", $"listen: \"{net}.1{i}:6222\"");
            SetEnvironment(nats.Containers[0], $"{net}.1{i}", $"nats-{i}");
            await Sandbox
                .StartProgram(
                    NatsServer.Program,
                    "--config",
                    Sandbox.Write($"nats{i}.conf", $"host: \"{net}.1{i}\"\n{config}")
                )
                .PrintsAsync("Server is ready");
        }

        Certificates.Write(Sandbox, $"{net}.20");
        List<(Child Process, V1Container Container, string Address)> pods = [];
        foreach (
            var (i, container) in objects
                .OfType<V1Deployment>()
                .Select(d => d.Spec.Template.Spec.Containers[0])
                .OrderBy(c => c.Name != "gateway")
                .Index()
        )
        {
            SetEnvironment(container, $"{net}.2{i}", container.Name);
            string project = char.ToUpperInvariant(container.Name[0]) + container.Name[1..];
            IEnumerable<string> arguments = container.Args.Select(argument =>
                Regex.Replace(argument.Replace("0.0.0.0", $"{net}.2{i}"), @"\$\((\w+)\)", variable =>
                    Sandbox.Environment[variable.Groups[1].Value]
                )
            );
            pods.Add(
                (
                    Sandbox.StartProgram(Repository.Program(project, $"Nestor.{project}"), arguments),
                    container,
                    $"{net}.2{i}"
                )
            );
        }

        // As the kubelet does, the probes accept any certificate.
        using var http = new HttpClient(
            new HttpClientHandler
            {
                ServerCertificateCustomValidationCallback = (_, certificate, _, _) => certificate is not null,
                UseProxy = false,
            }
        );
        foreach (var (process, container, address) in pods)
        {
            await process.PrintsAsync(" is up");
            foreach (
                V1HTTPGetAction probe in new[]
                {
                    container.StartupProbe,
                    container.LivenessProbe,
                    container.ReadinessProbe,
                }.Select(probe => probe.HttpGet)
            )
            {
                string url =
                    $"{probe.Scheme ?? "http"}://{address}:{container.Ports.Single(port => port.Name == probe.Port.Value).ContainerPort}{probe.Path}";
                await Wait.UntilAsync($"{url} answers", async () => (await http.GetAsync(url)).IsSuccessStatusCode);
            }
        }

        (Sandbox.Environment["NESTOR_TOKEN"], Sandbox.Environment["SSL_CERT_FILE"]) = (ApiKey, Sandbox.At("tls.crt"));
        Assert.Equal(
            "test",
            (string)
                (
                    await Sandbox.SucceedAsync(
                        "run",
                        Repository.At("examples/own-scenarios.yaml"),
                        "--json",
                        "--server",
                        $"https://{net}.20:8080"
                    )
                ).Json["started_by"]
        );
        Assert.Contains("blazor.web.js", await http.GetStringAsync($"https://{net}.20:8080/runs"));
        string network = Sandbox.Spec([
            .. TwoYears,
            "scenarios: {count: 200}",
            "procedure: {single_stage: {pilot_inner: 10, metamodel: {kind: fnn, epochs: 2}}}",
        ]);
        await Sandbox.SucceedAsync("run", network, "--server", $"https://{net}.20:8080");
        Dictionary<string, string> trigger = objects.OfType<ScaledObject>().Single().Spec.Triggers[0].Metadata;
        JsonNode account = JsonNode.Parse(
            await http.GetStringAsync(
                $"http://{net}.10:8222/jsz?acc={Uri.EscapeDataString(trigger["account"])}&consumers=true"
            )
        )["account_details"][0];
        Assert.Equal(
            trigger["consumer"],
            (string)
                account["stream_detail"].AsArray().Single(stream => (string)stream["name"] == trigger["stream"])[
                    "consumer_detail"
                ][0]["name"]
        );
    }

    private async Task<List<object>> LoadAsync(string folder)
    {
        Child kustomize = await Sandbox
            .StartProgram("kubectl", "kustomize", Repository.At($"k8s/{folder}"))
            .SucceedAsync();
        Assert.DoesNotContain("deprecated", kustomize.Error);
        var kinds = new Dictionary<string, Type> { ["keda.sh/v1alpha1/ScaledObject"] = typeof(ScaledObject) };
        return KubernetesYaml.LoadAllFromString(kustomize.Output, kinds, strict: true);
    }

    /// <summary>The fields of KEDA's resource that the overlay uses.</summary>
    public class ScaledObject : KubernetesObject
    {
        public V1ObjectMeta Metadata { get; set; }

        public Scaling Spec { get; set; }
    }

    public class Scaling
    {
        public V1LocalObjectReference ScaleTargetRef { get; set; }

        public int MinReplicaCount { get; set; }

        public int MaxReplicaCount { get; set; }

        public int PollingInterval { get; set; }

        public List<Trigger> Triggers { get; set; }
    }

    public class Trigger
    {
        public string Type { get; set; }

        public Dictionary<string, string> Metadata { get; set; }
    }
}
