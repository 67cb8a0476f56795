namespace EmFunctional;

/// <summary>A sequence of states that can tell a stopping rule, before it starts, what they will have.</summary>
internal interface IRun<TParams> : IEnumerable<State<TParams>>
{
    RunInfo<TParams> Info { get; }
}
