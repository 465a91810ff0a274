using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// Policy distillation (Rusu and others 2016): the teachers take turns to play the student's problem, and it learns the
/// mean of what they all would do there.
/// </summary>
internal sealed class Distillation(EpisodeSource source, ulong seed, DeviceChoice device, TaskScheduler threads)
{
    public const int EpisodesPlayed = 256;

    /// <summary>About so many lanes make a lesson.</summary>
    private const int LessonLanes = 8;
    private const int Steps = 600;
    private const double Rate = 0.01;

    /// <summary>
    /// Beyond this an error counts by its size and not its square (Huber 1964). A liability that has all but run off has
    /// extreme outputs, which would otherwise outweigh the dates that matter.
    /// </summary>
    private const double LargeError = 0.05;

    private readonly HedgingProblem problem = source.Problem;
    private readonly int rows = Observations.RowsOf(source.Problem);

    public Weights Teach(Weights student, IReadOnlyList<Agent> teachers, CancellationToken cancellation)
    {
        AgentKernel[] actors = [.. teachers.Select(teacher => new AgentKernel(teacher.Weights))];
        Lesson LessonOf(Episodes episodes, int number)
        {
            float[] seen = new Trajectory(teachers[number % teachers.Count], episodes).Seen;
            return new Lesson(episodes.Lanes, seen, MeanOutputs(actors, seen, episodes.Lanes));
        }

        return Learn(student, LessonOf, cancellation);
    }

    /// <summary>The student learns the outputs that give the band.</summary>
    public Weights Teach(Weights student, BandRule band, CancellationToken cancellation) =>
        Learn(student, (episodes, _) => LessonOf(band, episodes), cancellation);

    private Lesson LessonOf(BandRule band, Episodes episodes)
    {
        int lanes = episodes.Lanes;
        int seenAtDate = rows * lanes;
        int taughtAtDate = BandAction.Outputs * lanes;
        var lesson = new Lesson(lanes, new float[problem.Term * seenAtDate], new float[problem.Term * taughtAtDate]);
        var action = new BandAction(problem, leeway: 0);
        IReadOnlyList<TradedInstrument> instruments = problem.Instruments;
        band.Play(episodes, play =>
        {
            Situation now = play.Now;
            Observations.Write(problem, now, play.Position, lesson.Seen.AsSpan(now.Period * seenAtDate, seenAtDate));
            Span<float> taught = lesson.Taught.AsSpan(now.Period * taughtAtDate, taughtAtDate);
            for (int lane = 0; lane < lanes; lane++)
            {
                var (instrument, episode) = Math.DivRem(lane, now.Count);
                double delta = now.Delta[lane];
                double room = band.Room(instruments[instrument], now.Gamma[lane], now.Guarantee[episode]);
                (taught[lane], taught[lanes + lane]) = action.OutputsFor(
                    action.Unit(now, lane),
                    delta,
                    band.Ratio * delta,
                    room
                );
            }
        });
        return lesson;
    }

    private Weights Learn(Weights student, Func<Episodes, int, Lesson> lessonOf, CancellationToken cancellation)
    {
        Lesson[] lessons = Prepare(lessonOf);
        using var network = new AgentNetwork(student, null, device);
        var random = new KeyedRandom(seed, Purpose.Minibatches);
        for (int step = 0; step < Steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            network.Descend(
                threads.Map(random.Choose(2, lessons.Length), lesson => Gradient(network, lessons[lesson])),
                Rate * (Steps - step) / Steps
            );
        }

        return network.ToWeights();
    }

    private Lesson[] Prepare(Func<Episodes, int, Lesson> lessonOf)
    {
        var family = new StreamKey(seed, Purpose.TrainingEpisodes, Policy: 1);
        using Episodes all = source.Draw(family, first: 0, EpisodesPlayed);
        int size = Math.Max(LessonLanes / problem.Instruments.Count, 1);
        return threads.Map(Parts.Of(0, EpisodesPlayed, size), part =>
        {
            using Episodes episodes = all.Take([.. Enumerable.Range(part.First, part.Count)]);
            return lessonOf(episodes, part.First / size);
        });
    }

    private Tensor Gradient(AgentNetwork network, Lesson lesson)
    {
        using var scope = new TorchScope();
        Tensor ByLane(float[] figures) =>
            network.ToTensor(figures, problem.Term, -1, lesson.Lanes).transpose(1, 2).contiguous();
        Tensor outputs = network.Forward(ByLane(lesson.Seen)).Actions;
        Tensor errors = outputs.detach().add(ByLane(lesson.Taught), scope[-1]);
        errors.clamp_(scope[-LargeError], scope[LargeError]);
        return network.Gradient([outputs], [errors.div_(scope[lesson.Taught.Length])]);
    }

    private float[] MeanOutputs(AgentKernel[] actors, float[] seen, int lanes)
    {
        float[] mean = new float[problem.Term * BandAction.Outputs * lanes];
        float[] outputs = new float[BandAction.Outputs * lanes];
        foreach (INetworkRun run in actors.Select(actor => actor.Start(lanes)))
        {
            for (int t = 0; t < problem.Term; t++)
            {
                run.Step(seen.AsSpan(t * rows * lanes, rows * lanes), outputs);
                for (int i = 0; i < outputs.Length; i++)
                {
                    mean[(t * outputs.Length) + i] += outputs[i] / actors.Length;
                }
            }
        }

        return mean;
    }

    /// <summary>Observations and the outputs to give for them, at [date][row][lane].</summary>
    private sealed record Lesson(int Lanes, float[] Seen, float[] Taught);
}
