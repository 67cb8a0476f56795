namespace EmFunctional.Cli;

/// <summary>Bad input or usage: one message, and exit status 2.</summary>
internal sealed class UsageException(string message) : Exception(message);
