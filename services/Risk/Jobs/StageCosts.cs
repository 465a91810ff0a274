namespace Nestor.Risk.Jobs;

/// <summary>What each stage of a run has cost, in the order in which they began.</summary>
internal sealed class StageCosts
{
    private readonly List<StageCost> stages = [];

    public IEnumerable<StageCost> All => stages;

    public void Add(string stage, double pathSteps, double seconds)
    {
        lock (stages)
        {
            StageCost? cost = stages.Find(each => each.Stage == stage);
            if (cost is null)
            {
                cost = new StageCost { Stage = stage };
                stages.Add(cost);
            }

            cost.PathSteps += pathSteps;
            cost.Seconds += seconds;
        }
    }
}
