from collections.abc import Callable
from typing import Any

from django import forms
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from siding.accounts.access import signed_in
from siding.notifications import calls, duty, handover
from siding.notifications.models import Call, Post
from siding.rules.text import Text
from siding.web.bodies import optional_text
from siding.web.forms import asked
from siding.web.idempotency import KEY, answer_once


class PostHolderSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    name = serializers.CharField(source="__str__")


class PostSerializer(serializers.ModelSerializer[Post]):
    title = serializers.CharField()
    on_duty = PostHolderSerializer(allow_null=True)
    offered_to = PostHolderSerializer(allow_null=True)
    holders = PostHolderSerializer(many=True)

    class Meta:
        model = Post
        exclude = ["taken_by"]


class OpenCallSerializer(serializers.ModelSerializer[Call]):
    message = serializers.CharField(source="__str__")

    class Meta:
        model = Call
        fields = [
            "subject",
            "message",
            "path",
            "urgent",
            "opened_at",
            "seen_at",
            "repeated_at",
            "escalated_at",
        ]


class OpenItemSerializer(serializers.Serializer[Any]):
    message = serializers.CharField(source="text")
    path = serializers.CharField()


class PostDetailSerializer(PostSerializer):
    calls = OpenCallSerializer(many=True)
    open = OpenItemSerializer(many=True)


class PostPageSerializer(serializers.Serializer[Any]):
    results = PostSerializer(many=True)
    next = serializers.CharField(allow_null=True, help_text="Always null")


class LeavePostSerializer(serializers.Serializer[Any]):
    note = optional_text(
        duty.NOTE_LENGTH, style=asked(Text("Note for whoever comes next"), widget=forms.Textarea, rows=3)
    )


class HandOverPostSerializer(LeavePostSerializer):
    to = serializers.CharField(
        help_text="The username of another holder", style=asked(Text("Hand over to"), widget=forms.Select)
    )


class PostPhoneSerializer(serializers.Serializer[Any]):
    phone = serializers.CharField(
        allow_blank=True,
        style=asked(Text("The post's telephone number, shown to callers"), type="tel", maxlength=30),
    )


def _shown(request: Request, post: Post) -> dict[str, Any]:
    return {
        **PostSerializer(post).data,
        "calls": OpenCallSerializer(calls.calls_to(post), many=True).data,
        "open": OpenItemSerializer(handover.open_items(signed_in(request)), many=True).data,
    }


class PostList(APIView):
    """The posts that the caller may take."""

    @extend_schema(operation_id="posts_list", responses=PostPageSerializer)
    def get(self, request: Request) -> Response:
        return Response(PostPageSerializer({"results": duty.posts_of(signed_in(request)), "next": None}).data)


class PostDetail(APIView):
    """A post, with what is open at it."""

    @extend_schema(responses=PostDetailSerializer)
    def get(self, request: Request, id: str) -> Response:
        return Response(_shown(request, duty.find(signed_in(request), id)))


def _action(
    service: Callable[..., Post], body: type[serializers.Serializer[Any]] | None, about: str
) -> type[APIView]:
    class Action(APIView):
        @extend_schema(description=about, request=body, responses=PostDetailSerializer, parameters=[KEY])
        def post(self, request: Request, id: str) -> Response:
            user = signed_in(request)
            duty.find(user, id)  # 404 comes before 400.
            given = body().run_validation(request.data) if body else {}
            return answer_once(
                request, lambda: _shown(request, service(user=user, post_id=id, **given)), sent=given
            )

    return Action


Take = _action(duty.take, None, "Puts the caller on duty, in place of whoever was.")
HandOver = _action(duty.hand_over, HandOverPostSerializer, "Asks another holder to take the post.")
Leave = _action(duty.leave, LeavePostSerializer, "Leaves nobody on duty: calls go to all holders.")
SetPhone = _action(duty.set_phone, PostPhoneSerializer, "Sets the number that callers see.")
