using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Hosting.Work;
using Nestor.Risk.Jobs;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Admission;

/// <summary>Refuses a run that would not fit in memory or costs more than the operator allows, and warns of a long one.</summary>
internal sealed class RunAdmission(
    Pipelines pipelines,
    RunPolicy policy,
    IWorkQueue queue,
    Peers peers,
    HostSettings settings
)
{
    /// <summary>Path steps a second of a slow thread. A run that would take under an hour of one needs no timing.</summary>
    private const double SlowSpeed = 1e8;

    /// <summary>That of a usual thread, for an explanation, whose steps have many kernels.</summary>
    private const double UsualSpeed = 2e9;

    private const double Hour = 3600;
    private const double Day = 24 * Hour;

    private int Threads => Math.Max(queue.Slots, 1);

    /// <summary>Adds any warning to the record.</summary>
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with what to lower.</exception>
    public void Admit(CheckedSpec given, RunRecord record) => Admit(given, record, new(() => SpeedOf(given)));

    /// <summary>Admits it, and gives its path steps, time and memory. Any warning has the same time.</summary>
    public CheckRunResponse Check(CheckedSpec given, RunRecord record)
    {
        var speed = new Lazy<double>(() => SpeedOf(given));
        Admit(given, record, speed);
        IPipeline pipeline = pipelines.Sketch(record);
        var cost = new CheckRunResponse
        {
            PathSteps = pipeline.PathSteps,
            MemoryBytes = (long)MemoryOf(given, record).Bytes,
        };
        if (queue.Slots > 0 && given.Resolved.Spec.Explain is null)
        {
            cost.Seconds = SecondsOf(pipeline.Efforts, speed.Value);
        }

        return cost;
    }

    private void Admit(CheckedSpec given, RunRecord record, Lazy<double> measuredSpeed)
    {
        if (MemoryOf(given, record).Refusal() is { } refusal)
        {
            throw FaultStatus.ToException(refusal);
        }

        Effort[] efforts = [.. pipelines.Sketch(record).Efforts];
        double work = efforts.Sum(effort => effort.Work);
        if (work < SlowSpeed * Hour)
        {
            return;
        }

        double speed = measuredSpeed.Value;
        if (work / speed / Hour is var hours && hours > policy.MostThreadHours)
        {
            string cause =
                $"The run would cost about {hours:N0} thread-hours, and this server allows {policy.MostThreadHours:N0} "
                + "(NESTOR_MAX_THREAD_HOURS). Use fewer scenarios, inner paths or repetitions, or a metamodel.";
            throw FaultStatus.ToException(new Fault("", cause));
        }

        if (SecondsOf(efforts, speed) is > Day and var seconds)
        {
            record.Run.Warnings.Add(
                $"The run is expected to take about {Figures.Duration(seconds)} on {Outlines.Count(Threads, "thread")}. "
                    + "Fewer scenarios or inner paths, a metamodel or more workers would shorten it."
            );
        }
    }

    private MemoryPlan MemoryOf(CheckedSpec given, RunRecord record) =>
        new(given, record, settings, peers, queue.Slots);

    private double SpeedOf(CheckedSpec given) =>
        given.Resolved.Spec.Explain is null ? KernelSpeed.Of(given.Runs[0], settings.VectorWidth) : UsualSpeed;

    private double SecondsOf(IEnumerable<Effort> efforts, double speed) =>
        0.5 + (efforts.Sum(effort => effort.Work / Math.Min(effort.Threads, Threads)) / speed);
}
