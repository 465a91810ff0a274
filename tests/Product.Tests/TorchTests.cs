using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

/// <summary>As much of the way to a GPU as runs without one.</summary>
public class TorchTests : SandboxTest
{
    private static readonly string Bundled = Repository.Program("Cli", "libtorch");

    [Fact]
    public async Task The_gpu_s_route_trains_transfers_and_serves_as_the_cpu_s_own_does()
    {
        string[] Lines(string metamodel) =>
            [
                .. TwoYears,
                "scenarios: {count: 1500}",
                $"procedure: {{single_stage: {{pilot_inner: 50, metamodel: {{{metamodel}}}}}}}",
            ];
        string[] training = Lines("kind: lstm, epochs: 3");
        JsonNode own = await ResultAsync(training);
        Sandbox.Environment["NESTOR_GPU_ROUTE"] = "true";
        await UseOwnServerAsync();

        JsonNode routed = await ResultAsync(training);

        // The two round differently, so they learn alike but not to the same weights.
        Assert.NotEqual((string)own["metamodel"]["weights_sha256"], (string)routed["metamodel"]["weights_sha256"]);
        Assert.InRange(Number(routed, "audit.metamodel_true_mse") / Number(own, "audit.metamodel_true_mse"), 0.5, 2);
        foreach (string method in new[] { "fine_tune", "freeze", "multi_task" })
        {
            JsonNode adapted = await ResultAsync(
                Lines($"kind: lstm, epochs: 2, transfer: {{from: '{routed["model"]}', method: {method}}}")
            );
            Assert.InRange(
                Number(adapted, "audit.metamodel_true_mse"),
                0,
                1.5 * Number(routed, "audit.metamodel_true_mse")
            );
        }

        JsonNode again = await ResultAsync(Lines($"model: '{own["model"]}'"));
        Assert.Equal(
            Number(own, "measures.0.value"),
            Number(again, "measures.0.value"),
            1e-3 * Number(own, "measures.0.value")
        );
        string rows = Sandbox.Write(
            "rows.csv",
            string.Join(
                '\n',
                Enumerable
                    .Range(0, 3)
                    .Select(i => string.Join(',', Enumerable.Range(0, 24).Select(t => 1 + (0.03 * Math.Sin(i + t)))))
            )
        );
        async Task<double[]> PredictAsync() =>
            [
                .. (await Sandbox.SucceedAsync("predict", (string)routed["model"], rows))
                    .Output.TrimEnd()
                    .Split('\n')
                    .Skip(1)
                    .Select(row => double.Parse(row.Split(',')[1])),
            ];
        double[] served = await PredictAsync();
        Sandbox.Environment.Remove("NESTOR_GPU_ROUTE");
        Sandbox.Server = null;
        Assert.Equal(await PredictAsync(), served, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public async Task The_user_s_own_libtorch_is_the_only_one_loaded_and_a_broken_cuda_library_gives_the_loader_s_error()
    {
        await Sandbox
            .StartProgram(
                "sh",
                "-c",
                $"mkdir -p own/lib && cp '{Bundled}'/lib[cg]* '{Bundled}'/libtorch.so '{Bundled}'/libtorch_cpu.so own/lib"
            )
            .SucceedAsync();

        // A real library that needs one which is not there, as a packing list with a gap would leave it.
        byte[] library = File.ReadAllBytes(Path.Combine(Bundled, "libtorch_global_deps.so"));
        "libgone.6"u8.CopyTo(library.AsSpan(library.AsSpan().IndexOf("libc.so.6"u8)));
        File.WriteAllBytes(Sandbox.At("own/lib/libtorch_cuda.so"), library);
        Sandbox.Environment["NESTOR_LIBTORCH"] = Sandbox.At("own");
        Server server = await UseOwnServerAsync();
        string[] network =
        [
            .. TwoYears,
            "scenarios: {count: 200}",
            "procedure: {single_stage: {pilot_inner: 10, metamodel: {kind: fnn, epochs: 1}}}",
        ];

        Child onGpu = await Sandbox.RunAsync("run", Sandbox.Spec([.. network, "device: cuda"]));
        JsonNode onAny = await ResultAsync(network);
        Child atImageBuild = await Sandbox.StartProgram(Repository.At("k8s/check-libraries"), "own").ExitAsync();

        Assert.Contains("libgone.6: cannot open shared object file", onGpu.Error);
        Assert.Equal("cpu", (string)onAny["metamodel"]["device"]);
        string loaded = File.ReadAllText($"/proc/{server.Process.Id}/maps");
        Assert.Equal((true, false), (loaded.Contains("own/lib/libtorch_cpu.so"), loaded.Contains(Bundled)));
        Assert.Equal((1, true), (atImageBuild.ExitCode, atImageBuild.Error.Contains("libgone.6 => not found")));
        await Sandbox.StartProgram(Repository.At("k8s/check-libraries"), Bundled).SucceedAsync();
    }
}
