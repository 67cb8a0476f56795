namespace EmFunctional.Tests;

/// <summary>A test that starts a Redis server of its own, and is skipped where none is installed.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class RedisFactAttribute : FactAttribute
{
    public RedisFactAttribute()
    {
        if (ServerProcess.RedisProgram is null)
            Skip = "It runs workers against a real Redis, and redis-server is not on the PATH.";
    }
}
