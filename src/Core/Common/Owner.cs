namespace PoroHpc.Common;

/// <summary>Disposes what it owns in reverse order of adoption, which is the same on every rank.</summary>
internal sealed class Owner : IDisposable
{
    private readonly Stack<IDisposable> _items = new();

    public int Count => _items.Count;

    /// <summary>Runs work that is to hand an object on, and disposes that if the work fails on all ranks alike.</summary>
    public static T DisposeOnFailure<T>(IDisposable item, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Failure)
        {
            item.Dispose();
            throw;
        }
    }

    public T Own<T>(T item)
        where T : IDisposable
    {
        _items.Push(item);
        return item;
    }

    /// <summary>Disposes all but the oldest items.</summary>
    public void KeepOnly(int count)
    {
        while (_items.Count > count)
        {
            _items.Pop().Dispose();
        }
    }

    public void Dispose() => KeepOnly(0);
}
