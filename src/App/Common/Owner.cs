namespace PoroHpc.Common;

/// <summary>Disposes what it owns in reverse order of adoption, which is the same on every rank.</summary>
internal sealed class Owner : IDisposable
{
    private readonly Stack<IDisposable> _items = new();

    public T Own<T>(T item)
        where T : IDisposable
    {
        _items.Push(item);
        return item;
    }

    public void Dispose()
    {
        while (_items.TryPop(out IDisposable? item))
        {
            item.Dispose();
        }
    }
}
