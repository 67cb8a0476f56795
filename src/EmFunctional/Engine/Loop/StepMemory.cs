namespace EmFunctional;

/// <summary>What one step remembers between cycles, and then what the others do. A schedule has only a few.</summary>
internal sealed record StepMemory(object Owner, object Value, StepMemory? Others)
{
    public object? Of(object owner) => Owner.Equals(owner) ? Value : Others?.Of(owner);

    public StepMemory? Without(object owner) =>
        Owner.Equals(owner) ? Others : this with { Others = Others?.Without(owner) };
}
