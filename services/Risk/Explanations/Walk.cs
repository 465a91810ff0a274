using Nestor.Api.Specs;

namespace Nestor.Risk.Explanations;

/// <summary>A position on the way from one run to another.</summary>
/// <param name="Name">Of what has changed since the one before.</param>
internal sealed record Waypoint(string Name, Position Position);

/// <summary>Goes from one run's position to another's, one kind of change at a time.</summary>
/// <param name="methodIsChosen">False where only the defaults of the method differ, because the runs do.</param>
internal sealed class Walk(Position from, Position to, bool methodIsChosen)
{
    /// <summary>The start, and then the position after each step. A large book's are made only as they are needed.</summary>
    public IEnumerable<Waypoint> Waypoints()
    {
        yield return new Waypoint("start", Resolved(from) ?? from);
        Position position = from;
        List<string> names = [];

        // It is held back, since a change with no name may yet be added to it.
        Waypoint? last = null;
        foreach (Change change in Changes())
        {
            Position next = change.Make(position);
            if (next.IsSameAs(position))
            {
                continue;
            }

            position = next;
            if (change.Name.Length > 0)
            {
                names.Add(change.Name);
            }
            else if (names.Count == 0 && last is not null)
            {
                names.Add(last.Name);
                last = null;
            }

            // A position that cannot be run, such as a rider without its terms, joins the next step.
            if (names.Count > 0 && Resolved(position) is { } sound)
            {
                if (last is not null)
                {
                    yield return last;
                }

                last = new Waypoint(string.Join(" and ", names), sound);
                names.Clear();
            }
        }

        if (last is not null)
        {
            yield return last;
        }

        if (names.Count > 0)
        {
            yield return new Waypoint(string.Join(" and ", names), Resolved(to) ?? to);
        }
    }

    /// <summary>Null if it cannot be run.</summary>
    private static Position? Resolved(Position position)
    {
        var resolved = new ResolvedSpec(position.Spec);
        bool isEmpty = position.Spec.Book is not null && position.Policies.Length == 0;
        return resolved.Faults.Count > 0 || isEmpty ? null : position with { Spec = resolved.Spec };
    }

    private IEnumerable<Change> Changes()
    {
        var ofSpec = new SpecChanges(to.Spec);
        Change method = Change.OfSpec(methodIsChosen ? "seed and method" : "", ofSpec.CopyMethod);
        Change[] others =
        [
            .. from.Spec.Book is null ? ofSpec.OfContract : new PolicyChanges(from, to).All,
            .. ofSpec.OfMarket,
            .. ofSpec.OfAssumptions,
            .. ofSpec.OfHedge,
        ];

        // The exact engine may not cover the positions on the way, and any other procedure does.
        return to.Spec.Procedure.Exact is null ? others.Prepend(method) : others.Append(method);
    }
}
