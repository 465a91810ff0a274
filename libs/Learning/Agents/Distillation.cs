using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// Policy distillation (Rusu and others 2016): the teachers take turns to play the student's problem, and it learns the
/// mean of what they all would do there.
/// </summary>
internal sealed class Distillation(HedgingProblem problem, ulong seed, DeviceChoice device, TaskScheduler threads)
{
    public const int EpisodesPlayed = 256;

    private const int PartSize = 8;
    private const int Steps = 600;
    private const double Rate = 0.01;

    public Weights Teach(Weights student, IReadOnlyList<Agent> teachers, CancellationToken cancellation)
    {
        AgentKernel[] actors = [.. teachers.Select(teacher => new AgentKernel(teacher.Weights))];
        Lesson LessonOf(Episodes episodes, int number)
        {
            float[] seen = new Trajectory(teachers[number % teachers.Count], episodes).Seen;
            return new Lesson(seen, MeanOutputs(actors, seen, problem.Term));
        }

        return Learn(student, LessonOf, cancellation);
    }

    /// <summary>The student learns the outputs that give the band.</summary>
    public Weights Teach(Weights student, BandRule band, CancellationToken cancellation) =>
        Learn(student, (episodes, _) => LessonOf(band, episodes), cancellation);

    private Lesson LessonOf(BandRule band, Episodes episodes)
    {
        const int SeenAtDate = Observations.Count * PartSize;
        const int TaughtAtDate = BandAction.Outputs * PartSize;
        var lesson = new Lesson(new float[problem.Term * SeenAtDate], new float[problem.Term * TaughtAtDate]);
        var action = new BandAction(problem, leeway: 0);
        band.Play(episodes, play =>
        {
            Situation now = play.Now;
            Observations.Write(problem, now, play.Position, lesson.Seen.AsSpan(now.Period * SeenAtDate, SeenAtDate));
            Span<float> taught = lesson.Taught.AsSpan(now.Period * TaughtAtDate, TaughtAtDate);
            for (int i = 0; i < PartSize; i++)
            {
                double size = Observations.Size(now.Invested[i], now.Guarantee[i]);
                double room = band.Room(now.Gamma[i], now.Guarantee[i]);
                (taught[i], taught[PartSize + i]) = action.OutputsFor(
                    size,
                    now.Delta[i],
                    band.Ratio * now.Delta[i],
                    room
                );
            }
        });
        return lesson;
    }

    private Weights Learn(Weights student, Func<Episodes, int, Lesson> lessonOf, CancellationToken cancellation)
    {
        var family = new StreamKey(seed, Purpose.TrainingEpisodes, Policy: 1);
        Lesson[] lessons = threads.Map(Parts.Of(0, EpisodesPlayed, PartSize), part =>
        {
            using var episodes = Episodes.Draw(problem, family, part.First, part.Count);
            return lessonOf(episodes, part.First / PartSize);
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

    /// <summary>Observations and the outputs to give for them, at [date][row][episode].</summary>
    private sealed record Lesson(float[] Seen, float[] Taught);
}
