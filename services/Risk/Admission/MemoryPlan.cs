using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Risk.Runs;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Admission;

/// <summary>The memory that a run needs in each process, against what the smallest replica has.</summary>
internal sealed class MemoryPlan
{
    /// <summary>The runtime, the services and a shard in each of a few threads.</summary>
    private const double ProcessBytes = 160e6;

    private const double TorchBytes = 190e6;

    private readonly Need[] needs;

    /// <param name="slots">Of the pool of workers.</param>
    public MemoryPlan(CheckedSpec given, RunRecord record, HostSettings settings, Peers peers, int slots)
    {
        Machine? SmallestOf(string service) =>
            peers.MachinesOf(service) is { } machines
                ? machines.MinBy(machine => machine.MemoryBytes)
                : settings.Describe();

        int trainerThreads = SmallestOf(Peers.Metamodels)?.Threads ?? settings.Threads;
        bool isStudy = given.Resolved.Spec.Study is not null;
        int runsAtOnce = isStudy ? Math.Min(StudyRuns.AtOnceOn(slots), StudyRuns.CountOf(record)) : 1;
        int trainingsAtOnce = Math.Min(runsAtOnce, HostSettings.TrainingsAtOnce(trainerThreads));
        int ScenariosOf(PlannedRun planned, int place) =>
            isStudy ? record.CellScenarios[place] : record.Scenarios?.Count ?? planned.Spec.Scenarios?.Count ?? 0;

        // A study has room for several of its largest run.
        Demand[] demands =
        [
            .. given
                .Runs.Select(
                    (planned, place) =>
                        new MemoryDemands(planned, ScenariosOf(planned, place), trainerThreads).All.ToArray()
                )
                .MaxBy(each =>
                    each.Sum(demand => demand.Bytes) + (each.Any(demand => demand.LoadsTorch) ? TorchBytes : 0)
                )!
                .Select(demand =>
                    demand with
                    {
                        Bytes = demand.Bytes * (demand.Service == Peers.Risk ? runsAtOnce : trainingsAtOnce),
                    }
                ),
        ];
        needs =
            settings.Role == HostRole.Member
                ?
                [
                    .. demands.GroupBy(
                        demand => demand.Service,
                        (service, own) => new Need($"the {service} service", [.. own], SmallestOf(service))
                    ),
                ]
                : [new Need("this process", demands, settings.Describe())];
    }

    /// <summary>In the process that needs most.</summary>
    public double Bytes => needs.Select(need => need.Bytes).DefaultIfEmpty(ProcessBytes).Max();

    /// <summary>Null if it fits.</summary>
    public Fault? Refusal()
    {
        if (needs.FirstOrDefault(need => need.Bytes > need.Machine?.MemoryBytes) is not { } tooLarge)
        {
            return null;
        }

        // Lowering a setting cannot help where the smallest such run would not fit either.
        bool isHopeless = tooLarge.FixedBytes > tooLarge.Machine!.MemoryBytes;
        Demand? largest = isHopeless ? null : tooLarge.Demands.MaxBy(demand => demand.Bytes);
        return new Fault(
            largest?.Field ?? "",
            $"the run needs about {Figures.Bytes(tooLarge.Bytes)} of memory, and {tooLarge.Process} has "
                + $"{Figures.Bytes(tooLarge.Machine.MemoryBytes)}; {largest?.Advice ?? "give it more, since no smaller run of this kind would fit"}"
        );
    }

    /// <param name="Machine">Null if no replica is up, or none tells.</param>
    private sealed record Need(string Process, Demand[] Demands, Machine? Machine)
    {
        public double FixedBytes => ProcessBytes + (Demands.Any(demand => demand.LoadsTorch) ? TorchBytes : 0);

        public double Bytes => FixedBytes + Demands.Sum(demand => demand.Bytes);
    }
}
