from fastapi import APIRouter

router = APIRouter(tags=["Uploads"])
job_router = APIRouter(tags=["Uploads"])
