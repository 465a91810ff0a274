using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// Policy distillation (Rusu and others 2016): the teachers take turns to play the student's problem, and it learns the
/// mean of what they all would do there.
/// </summary>
internal static class Distillation
{
    public const int EpisodesPlayed = 256;

    private const int PartSize = 8;
    private const int Steps = 600;
    private const double Rate = 0.01;

    public static Weights Teach(
        Weights student,
        IReadOnlyList<Agent> teachers,
        HedgingProblem problem,
        ulong seed,
        DeviceChoice device,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        AgentKernel[] actors = [.. teachers.Select(teacher => new AgentKernel(teacher.Weights))];
        (float[] Seen, float[] Taught)[] lessons = threads.Map(Parts.Of(0, EpisodesPlayed, PartSize), part =>
        {
            using var episodes = Episodes.Draw(
                problem,
                new StreamKey(seed, Purpose.TrainingEpisodes, Policy: 1),
                part.First,
                part.Count
            );
            float[] seen = new Trajectory(teachers[part.First / PartSize % teachers.Count], episodes).Seen;
            return (seen, MeanOutputs(actors, seen, problem.Term));
        });

        using var network = new AgentNetwork(student, null, device);
        var random = new KeyedRandom(seed, Purpose.Minibatches);
        for (int step = 0; step < Steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            network.Descend(
                threads.Map(random.Choose(2, lessons.Length), lesson =>
                    Gradient(lessons[lesson].Seen, lessons[lesson].Taught)
                ),
                Rate * (Steps - step) / Steps
            );
        }

        return network.ToWeights();

        Tensor Gradient(float[] seen, float[] taught)
        {
            using var scope = new TorchScope();
            Tensor ByEpisode(float[] rows) =>
                network.ToTensor(rows, problem.Term, -1, PartSize).transpose(1, 2).contiguous();
            Tensor outputs = network.Forward(ByEpisode(seen)).Actions;
            return network.Gradient(
                [outputs],
                [outputs.detach().add(ByEpisode(taught), scope[-1]).div_(scope[taught.Length])]
            );
        }
    }

    private static float[] MeanOutputs(AgentKernel[] actors, float[] seen, int dates)
    {
        float[] mean = new float[dates * BandAction.Outputs * PartSize];
        float[] outputs = new float[BandAction.Outputs * PartSize];
        foreach (INetworkRun run in actors.Select(actor => actor.Start(PartSize)))
        {
            for (int t = 0; t < dates; t++)
            {
                run.Step(seen.AsSpan(t * Observations.Count * PartSize, Observations.Count * PartSize), outputs);
                for (int i = 0; i < outputs.Length; i++)
                {
                    mean[(t * outputs.Length) + i] += outputs[i] / actors.Length;
                }
            }
        }

        return mean;
    }
}
